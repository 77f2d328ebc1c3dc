"""When a warning of a low counts as in time, and when as false. Training, scoring and the report all use this."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.clock import HOUR, MINUTE
from core.series import Series
from core.units import LOW_MG_DL

WARNING_COVERS = HOUR
LEAST_LEAD = 5 * MINUTE - 30  # one reading of a 5-minute sensor, whose clock jitters


def lead_minutes(warnings: Ints, onsets: Ints, least_lead: int = LEAST_LEAD) -> Floats:
    """For each low, the minutes since the earliest warning that caught it, or NaN if none did. `warnings` is sorted."""
    lead = onsets - np.append(warnings, np.inf)[warnings.searchsorted(onsets - WARNING_COVERS)]
    return np.where(lead >= least_lead, lead / MINUTE, np.nan)


def low_within(glucose: Series, moments: Ints, span: int = WARNING_COVERS, under_mg_dl: float = LOW_MG_DL) -> Bools:
    """Whether a low reading came within `span` seconds after each moment. A warning without one is false."""
    lows = glucose.time[glucose.value < under_mg_dl]
    return lows.searchsorted(moments + span, side="right") > lows.searchsorted(moments, side="right")
