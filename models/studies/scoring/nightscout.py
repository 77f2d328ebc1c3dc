"""The baseline that people use today: Nightscout's AR2 forecast, and its warning of a low."""

import numpy as np

from core.arrays import Bools, Floats
from core.clock import MINUTE
from core.series import Series

STEP_MINUTES = 5
CENTRE_MG_DL = 140
LAST_WEIGHT, BEFORE_LAST_WEIGHT = 1.716, -0.723
SHOWN_MG_DL = (36, 400)

WARNING_STEPS = 6
IDEAL_MG_DL = 120
WARNING_LOSS = 0.05
HEADING_LOW_STEP, HEADING_LOW_MG_DL = 3, 80  # 20 minutes ahead


def ar2(glucose: Series, steps: int) -> Floats:
    """A row per step of five minutes ahead, and a column per reading."""
    a_step_ago = np.interp(glucose.time - STEP_MINUTES * MINUTE, glucose.time, glucose.value)
    logs = [np.log(a_step_ago / CENTRE_MG_DL), np.log(glucose.value / CENTRE_MG_DL)]
    while len(logs) < steps + 2:
        logs.append(LAST_WEIGHT * logs[-1] + BEFORE_LAST_WEIGHT * logs[-2])
    return np.asarray((CENTRE_MG_DL * np.exp(logs[2:])).clip(*SHOWN_MG_DL))


def ar2_warns(glucose: Series) -> Bools:
    ahead = ar2(glucose, WARNING_STEPS)
    loss = np.square(np.log10(ahead / IDEAL_MG_DL)).sum(axis=0) / (WARNING_STEPS - 1)
    return np.asarray((loss > WARNING_LOSS) & (ahead[HEADING_LOW_STEP] < HEADING_LOW_MG_DL))
