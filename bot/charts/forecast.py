"""The chart of the last three hours of glucose and the forecast for the next two."""

import numpy as np

from bot.charts import canvas, colours
from bot.wording.localizer import Localizer
from core.clock import HOUR, MINUTE, minute_of_day
from core.history import History
from models.forecast import HORIZON_MINUTES, Forecast

SHOWN_BEFORE = 3 * HOUR
LABELLED_MINUTES = (30, 60, 120)


def forecast_png(localizer: Localizer, history: History, now: int, forecast: Forecast) -> bytes:
    """`forecast` is for the one moment `now`."""
    recent = history.glucose.between(now - SHOWN_BEFORE, now + 1)
    ahead = now + MINUTE * np.array(HORIZON_MINUTES)
    middle, lower, upper = forecast.mg_dl[0], forecast.lower[0], forecast.upper[0]
    points = canvas.PHONE_POINTS
    top = canvas.axis_top(recent.value, upper, 1.1 * middle, least=210)
    axes = canvas.glucose_axes(localizer, canvas.PHONE_INCHES, points, top, headroom=4.8)
    canvas.lower_floor(axes, recent.value, lower)

    last_whole_hour = now - now % MINUTE - minute_of_day(now, localizer.zone) % 60 * MINUTE
    ticks = range(last_whole_hour - SHOWN_BEFORE + HOUR, int(ahead[-1]) + 1, HOUR)
    canvas.clock_ticks(axes, localizer, ticks, [minute_of_day(tick, localizer.zone) for tick in ticks])
    axes.set_xlim(now - SHOWN_BEFORE, ahead[-1] + 10 * MINUTE)
    axes.axvline(now, color=colours.MUTED, linewidth=0.8)
    canvas.plot_dots(axes, recent.time, recent.value, 5)

    if not len(recent) or np.isnan(middle).any():
        canvas.draw_heading(axes, localizer.say("No forecast"), localizer.say("There is no recent sensor reading."))
        return canvas.png(axes)
    time, latest = np.append(recent.time[-1], ahead), recent.value[-1]
    band = np.append(latest, lower), np.append(latest, upper)
    axes.fill_between(time, *band, color=colours.BLUE, alpha=0.17, linewidth=0)
    axes.plot(time, np.append(latest, middle), color=colours.BLUE, linewidth=1.8, linestyle=(0, (3, 1.5)))
    for minutes, at, mg_dl in zip(HORIZON_MINUTES, ahead, middle, strict=True):
        if minutes in LABELLED_MINUTES:
            axes.plot(at, mg_dl, "o", color=colours.BLUE, markersize=5)
            axes.annotate(
                localizer.level(mg_dl),
                (at, mg_dl),
                (0, 8),
                textcoords="offset points",
                ha="center",
                size=points - 1,
                weight="bold",
                color=colours.BLUE,
            )
    title = localizer.say(
        "{glucose} at {time}", glucose=localizer.glucose(latest), time=localizer.clock(int(recent.time[-1]))
    )
    canvas.draw_heading(axes, title, localizer.say("Forecast: 4 times in 5, glucose lands in the blue band"))
    return canvas.png(axes)
