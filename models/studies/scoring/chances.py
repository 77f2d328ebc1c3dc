"""How well the stated chances rank and match what happened, beside glucose alone and the patient's own rate."""

from collections.abc import Sequence

import numpy as np

from core.analysis.risk import Risk
from models.common.outcomes import NIGHT_OUTCOMES
from models.studies.scoring.cases import Cases, block_cases, day_cases, night_cases
from models.studies.scoring.measures import auc, brier_skill, mean, recall_at_few_false
from models.studies.scoring.replayed import Replayed
from models.studies.table import Table

FEWEST_OF_EACH = 5  # outcomes, for a patient's own AUC to count


def chances(sensors: Sequence[Replayed], meters: Sequence[Replayed]) -> Table:
    topics: dict[str, list[Cases]] = {}
    if sensors:
        topics |= {f"block_{risk}": [block_cases(patient, risk) for patient in sensors] for risk in Risk}
        topics |= {f"night_{name}": [night_cases(patient, name) for patient in sensors] for name in NIGHT_OUTCOMES}
    if meters:
        topics["day_low"] = [day_cases(patient) for patient in meters]
    return Table(
        "Stated chances",
        [
            "Risk",
            "Cases",
            "Rate",
            "Answered",
            "AUC",
            "AUC, glucose alone",
            "AUC within a patient",
            "Within, glucose alone",
            "Brier skill",
            "Skill over settled",
            "Recall at 3% false",
        ],
        [[topic, *_figures(cases, -1 if topic.endswith("low") else 1)] for topic, cases in topics.items()],
        "Blocks are judged 30 minutes before each main meal and nights at 23:00, both after a patient's first week; "
        "days at each fingerstick after the third. Brier skill is over the rate among the patient's earlier cases. "
        "Where cases overlap that rate sees ahead, so the next column counts only the cases that were settled.",
    )


def _figures(patients: Sequence[Cases], glucose_sign: int) -> list[float]:
    each = [
        np.stack((own.happened, own.stated, glucose_sign * own.mg_dl, own.earlier_rate(), own.settled_rate()))
        for own in patients
    ]
    answered = [own[:, ~np.isnan(own[1])] for own in each]
    varied = [own for own in answered if min(own[0].sum(), (1 - own[0]).sum()) >= FEWEST_OF_EACH]
    asked = np.hstack(each)
    happened, stated, glucose, earlier_rate, settled_rate = np.hstack(answered)
    return [
        asked.shape[1],
        mean(asked[0]),
        mean(~np.isnan(asked[1])),
        auc(happened, stated),
        auc(happened, glucose),
        mean([auc(outcomes, said) for outcomes, said, *_ in varied]),
        mean([auc(outcomes, level) for outcomes, _, level, *_ in varied]),
        brier_skill(happened, stated, earlier_rate),
        brier_skill(happened, stated, settled_rate),
        recall_at_few_false(happened, stated),
    ]
