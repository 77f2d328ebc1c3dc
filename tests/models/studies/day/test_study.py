import pytest

from core.errors import InputError
from core.events import Event, Kind
from core.history import History
from glycast.demo.simulation import MONDAY
from models.studies.day.study import study
from tests.meter_logs import meter_log

LOGS = {f"p{median}": meter_log(median) for median in (85, 95, 110, 130, 170, 220)}


def test_the_study_finds_signal_on_unseen_patients_and_on_later_days():
    models, alerts = study(
        LOGS | {"once": History.of([Event(MONDAY, Kind.FINGERSTICK, 90)])}, sweep=[{"max_depth": 1}, {"max_depth": 2}]
    )
    assert len(models.rows) == 4
    assert all(row[models.columns.index("AUC")] > 0.7 for row in models.rows)
    assert 0 < alerts.rows[0][alerts.columns.index("Share of days")] < 0.5


def test_the_study_refuses_too_few_patients():
    with pytest.raises(InputError, match="at least 3"):
        study({"one": LOGS["p110"]})
