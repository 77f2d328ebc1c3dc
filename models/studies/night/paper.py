"""The observations of Güemes et al.: 19 features of the hours before 23:00, and three labels of 01:00 to 05:00."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from core.analysis.metrics import risks
from core.analysis.physiology import hovorka_appearance, plasma_insulin
from core.arrays import Bools, Floats, Ints
from core.clock import HOUR, MINUTE
from core.events import Kind
from core.history import History
from core.series import Series
from core.units import HIGH_MG_DL, LOW_MG_DL
from models.common.outcomes import HIGH_NIGHT_SHARE, ON_TARGET_SHARE
from models.night.features import COMMON_BEDTIME
from models.night.fitting import bedtimes

RESAMPLING_STEP = 5 * MINUTE
NIGHT_ENDS_AFTER, NIGHT_LASTS = 6 * HOUR, 4 * HOUR
LONGEST_RESAMPLED_GAP = 2 * HOUR
FOURIER_PEAKS = 4
FEATURE_COUNT = 19
OUTLIER_DEVIATIONS = 3
LOW_STEPS = 3  # 10 minutes from the first to the last
RESCUE_WITHIN = 30 * MINUTE


def observations(history: History, window_hours: int) -> tuple[Floats, Bools]:
    """A row of features and a row of NIGHT_OUTCOMES for each usable day, in time order."""
    history = _without_outliers(history)
    rescues = _rescue_carbs(history)
    rows, labels = [], []
    for bedtime in bedtimes(history, [COMMON_BEDTIME])[1:-1].tolist():
        day_steps, night_steps = _steps(bedtime, window_hours * HOUR), _steps(bedtime + NIGHT_ENDS_AFTER, NIGHT_LASTS)
        day, night = _resampled(history.glucose, day_steps), _resampled(history.glucose, night_steps)
        if day is None or night is None:
            continue
        taken = (plasma_insulin(history, day_steps).mean(), hovorka_appearance(history, day_steps).mean())
        rows.append([*glucose_features(day), *taken, np.nansum(_during(rescues, day_steps))])
        labels.append(_labels(night, rescued=len(_during(rescues, night_steps)) > 0))
    return np.array(rows).reshape(-1, FEATURE_COUNT), np.array(labels, dtype=bool).reshape(-1, 3)


def glucose_features(mg_dl: Floats) -> list[float]:
    """Eight of time, then the four largest Fourier amplitudes and their frequencies in cycles an hour."""
    lbgi, hbgi = (float(risk.mean()) for risk in risks(mg_dl))
    under, over = float(np.mean(mg_dl < LOW_MG_DL)), float(np.mean(mg_dl > HIGH_MG_DL))
    amplitudes = 2 * np.abs(np.fft.rfft(mg_dl))[1:] / len(mg_dl)
    peaks = np.argsort(-amplitudes, kind="stable")[:FOURIER_PEAKS]
    frequencies = np.fft.rfftfreq(len(mg_dl), RESAMPLING_STEP / HOUR)[1:]
    of_time = [float(mg_dl.mean()), float(mg_dl.std()), lbgi + hbgi, lbgi, hbgi, 1 - under - over, under, over]
    return [*of_time, *amplitudes[peaks], *frequencies[peaks]]


def _labels(mg_dl: Floats, *, rescued: bool) -> tuple[bool, bool, bool]:
    under, over = mg_dl < LOW_MG_DL, mg_dl > HIGH_MG_DL
    low = rescued or bool(np.convolve(under, np.ones(LOW_STEPS)).max() == LOW_STEPS)
    return low, bool(over.mean() > HIGH_NIGHT_SHARE), low or bool((~under & ~over).mean() <= ON_TARGET_SHARE)


def _steps(end: int, span: int) -> Ints:
    return np.arange(end - span, end, RESAMPLING_STEP) + RESAMPLING_STEP


def _during(series: Series, steps: Ints) -> Floats:
    return series.between(steps[0] - RESAMPLING_STEP + 1, steps[-1] + 1).value


def _resampled(glucose: Series, steps: Ints) -> Floats | None:
    """By a spline that cannot overshoot, through no reading later than the last step. None if two hours are missing."""
    seen = glucose.between(steps[0] - RESAMPLING_STEP, steps[-1] + 1).every(MINUTE)
    if len(seen) < 2 or np.diff(seen.time, prepend=steps[0], append=steps[-1]).max() >= LONGEST_RESAMPLED_GAP:
        return None
    return np.asarray(PchipInterpolator(seen.time, seen.value)(steps.clip(seen.time[0], seen.time[-1])))


def _without_outliers(history: History) -> History:
    carbs = history[Kind.CARBS]
    if np.isnan(carbs.value).all():
        return history
    usual = np.nanmean(carbs.value)
    outlying = np.abs(carbs.value - usual) > OUTLIER_DEVIATIONS * np.nanstd(carbs.value)
    imputed = Series(carbs.time, np.where(outlying, usual, carbs.value))
    return History(history.zone, {**history.series, Kind.CARBS: imputed})


def _rescue_carbs(history: History) -> Series:
    """Logs do not mark them, so they are the carbs that follow a low reading."""
    carbs = history[Kind.CARBS]
    after_low = history.glucose.window(carbs.time, RESCUE_WITHIN).lowest() < LOW_MG_DL
    return Series(carbs.time[after_low], carbs.value[after_low])
