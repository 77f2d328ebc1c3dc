from bot.report.weeks import patient_weeks, week_of
from core.analysis.tallies import FindingKind
from core.clock import WEEK
from core.events import Kind
from core.store import events
from core.units import Unit
from glycast.demo.simulation import MONDAY, simulate
from tests.harness import add_person
from tests.reports import daily, fortnight, store

NOW = MONDAY + 2 * WEEK - 1


def test_reading_few_kinds_for_many_patients_gives_what_each_whole_history_gives(db):
    records = [
        simulate(15, seed=1),
        fortnight((range(14), 9, 10.5, 200)) + daily(Kind.CARBS, 8, None) + daily(Kind.KETONES, 9, 1.8, days=[12]),
        [],
        daily(Kind.FINGERSTICK, 7, 50) + daily(Kind.SCAN, 19, 300),
    ]
    patients = [add_person(db, str(number)) for number in range(len(records))]
    for patient, record in zip(patients, records, strict=True):
        store(db, patient, record)
    with db.read() as connection:
        weeks = patient_weeks(connection, patients[::-1], NOW, Unit.MMOL_L)[::-1]
        for patient, week in zip(patients, weeks, strict=True):
            whole = events.history(connection, patient.id, patient.preferences.zone, MONDAY, NOW + 1)
            assert repr(week) == repr(week_of(patient, whole, NOW, Unit.MMOL_L))
    assert FindingKind.HIGH_AFTER_MEAL in {finding.kind for finding in weeks[1].findings}
