"""Retraining one patient from the store."""

from core.store import events, people, personal_models
from models import bundle
from stream.background import Bench
from stream.caches import load_models


def retrain(bench: Bench, patient_id: int, now: int) -> bool:
    """Says whether the patient now has a tree of their own."""
    with bench.db.read() as connection:
        person, newest = people.by_id(connection, patient_id), events.newest_time(connection, patient_id)
        if person is None or newest is None:
            return False
        history = events.history(connection, patient_id, person.preferences.zone, newest - bundle.TRAINING_SPAN)
        models, _ = load_models(connection, patient_id, bench.population)
    stored = bundle.retrain(history, models, evolve=bench.evolve_rules)
    with bench.db.write() as connection:
        personal_models.put(connection, patient_id, bundle.version_of(stored), stored, now)
    return bundle.Models.decode(bench.population, stored).personal.has_own_trees
