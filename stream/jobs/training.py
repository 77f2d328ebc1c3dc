"""Retraining one patient from the store."""

from core.store import events, people, personal_models
from models import bundle
from stream.engine.caches import load_models
from stream.jobs.pool import WorkerContext


def retrain(context: WorkerContext, patient_id: int, now: int) -> bool:
    """Retrain and store the patient's models. Returns whether they now have a pattern tree of their own."""
    with context.db.read() as connection:
        person, newest = people.by_id(connection, patient_id), events.newest_time(connection, patient_id)
        if person is None or newest is None:
            return False
        history = events.history(connection, patient_id, person.preferences.zone, newest - bundle.TRAINING_SPAN)
        models, _ = load_models(connection, patient_id, context.population)
    stored = bundle.retrain(history, models, evolve=context.evolve_rules)
    with context.db.write() as connection:
        personal_models.put(connection, patient_id, bundle.version_of(stored), stored, now)
    return bundle.Models.decode(context.population, stored).personal.has_own_trees
