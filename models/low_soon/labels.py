"""The label that the warning's trees learn: the last reading at which a warning would still be in time."""

import numpy as np

from core.analysis.episodes import new_low_onsets
from core.arrays import Bools
from core.series import Series
from core.units import LOW_MG_DL
from models.common.low_warnings import LEAST_LEAD, WARNING_COVERS, low_within


def last_chances(glucose: Series, limit: float = LOW_MG_DL) -> Bools:
    """For each reading, whether it is the last at which a warning would still catch a new low."""
    last = glucose.latest(new_low_onsets(glucose, limit) - LEAST_LEAD)
    chances = np.zeros(len(glucose), dtype=bool)
    chances[last[last >= 0]] = True
    return chances & low_within(glucose, glucose.time, WARNING_COVERS, limit)
