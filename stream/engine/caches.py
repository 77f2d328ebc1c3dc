"""What an engine keeps in memory between batches. Both caches are bounded, and both are rebuilt from the store."""

import logging
from zoneinfo import ZoneInfo

from cachetools import LRUCache
from sqlalchemy import Connection

from core.formats.parsing.limits import MEGABYTE
from core.history import History
from core.store import events, personal_models
from core.store.states import StateRow
from models.bundle import Models, Population
from models.common import codec
from stream.engine import snapshots

log = logging.getLogger(__name__)

OBJECT_OVERHEAD = 40_000  # bytes that one patient's tree nodes take as Python objects, with room to spare


class Histories:
    def __init__(self, most_patients: int) -> None:
        self._cached: LRUCache[int, tuple[int, int, History]] = LRUCache(most_patients)

    def get(self, connection: Connection, stored: StateRow, zone: ZoneInfo, since: int) -> tuple[History, bool]:
        """For moments from `since` on. Also says whether it was read from the rows, for want of a snapshot."""
        revision, serves_since, history = self._cached.get(stored.patient_id, (None, 0, None))
        # One that was read while the clock was ahead lacks its oldest events.
        if history and revision == stored.revision and serves_since <= since and history.zone.key == zone.key:
            return history, False
        if history := snapshots.load(connection, stored.patient_id, zone, since):
            return history, False
        return events.rolling(connection, stored.patient_id, zone, since), True

    def put(self, stored: StateRow, history: History, since: int) -> None:
        """Call this only once that revision is committed."""
        self._cached[stored.patient_id] = stored.revision, since, history


class PatientModels:
    def __init__(self, population: Population, most_megabytes: int) -> None:
        self._shared = Models(population)
        self._cached: LRUCache[int, tuple[str, Models, int]] = LRUCache(most_megabytes * MEGABYTE, lambda kept: kept[2])

    @property
    def bytes_held(self) -> int:
        return int(self._cached.currsize)

    def get(self, connection: Connection, stored: StateRow) -> Models:
        if stored.model_version is None:
            return self._shared
        version, models, _ = self._cached.get(stored.patient_id, (None, self._shared, 0))
        if version == stored.model_version:
            return models
        models, size = load_models(connection, stored.patient_id, self._shared.population)
        if size <= self._cached.maxsize:
            self._cached[stored.patient_id] = stored.model_version, models, size
        return models


def load_models(connection: Connection, patient_id: int, population: Population) -> tuple[Models, int]:
    """The patient's models and their size in memory. The population models if the patient's are unreadable."""
    data = personal_models.get(connection, patient_id)
    try:
        if data is not None:
            return Models.decode(population, data), codec.unpacked_size(data) + OBJECT_OVERHEAD
    except codec.UnreadableModelError:
        log.error("patient %d: the stored models are unreadable; the population's serve until retraining", patient_id)
    return Models(population), 1
