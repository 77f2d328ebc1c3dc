"""The five model families together: what is shipped for everyone, and what is fitted for one patient."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from msgspec import Struct

from core.clock import DAY, at_minute, day_of
from core.events import Kind
from core.history import History
from core.preferences import Preferences
from models import day, forecast, low_soon, night, patterns
from models.common import codec

TRAINING_SPAN = 90 * DAY
FIRST_TRAINING_DAY = 3
RETRAINING_MINUTE = 4 * 60
FAMILIES = ("patterns", "forecast", "low_soon", "night", "day")


@dataclass(frozen=True)
class Population:
    version: str
    patterns: patterns.Population
    forecast: forecast.Population
    low_soon: low_soon.Population
    night: night.Population
    day: day.Population

    @classmethod
    def decode(cls, stored: Mapping[str, bytes]) -> "Population":
        return cls(
            version_of(b"".join(stored[family] for family in FAMILIES)),
            codec.loads(stored["patterns"], patterns.Population),
            codec.loads(stored["forecast"], forecast.Population),
            codec.loads(stored["low_soon"], low_soon.Population),
            codec.loads(stored["night"], night.Population),
            codec.loads(stored["day"], day.Population),
        )


class Personal(Struct, frozen=True):
    """None for a family in which the population's model still serves."""

    trees: patterns.Personal | None = None
    forests: forecast.Personal | None = None
    low_rule: low_soon.Personal | None = None
    nights: night.Personal | None = None

    @property
    def has_own_trees(self) -> bool:
        return self.trees is not None and any(self.trees.trees)


@dataclass(frozen=True)
class Models:
    """What speaks for one patient."""

    population: Population
    personal: Personal = field(default_factory=Personal)
    personal_version: str | None = None

    @classmethod
    def decode(cls, population: Population, stored: bytes) -> "Models":
        return cls(population, codec.loads(stored, Personal), version_of(stored))

    @property
    def version(self) -> str:
        return self.population.version + (f"+{self.personal_version}" if self.personal_version else "")


def version_of(stored: bytes) -> str:
    return hashlib.sha256(stored).hexdigest()[:8]


def fit_population(
    histories: Sequence[History],
    diabetes_types: Sequence[int] | None = None,
    fitted: Callable[[str], object] = lambda family: None,
) -> dict[str, bytes]:
    """Each family that these patients can train, encoded. `day` learns from those without a sensor."""
    stored: dict[str, bytes] = {}

    def keep(family: str, model: object) -> None:
        stored[family] = codec.dumps(model)
        fitted(family)

    if sensors := [history for history in histories if len(history.glucose)]:
        keep("patterns", patterns.fit_population(sensors))
        keep("forecast", forecaster := forecast.fit_population(sensors))
        keep("low_soon", low_soon.fit_population(sensors, forecaster))
        keep("night", night.fit_population(sensors))
    if meters := [
        i for i, history in enumerate(histories) if len(history[Kind.FINGERSTICK]) and not len(history.glucose)
    ]:
        types = [diabetes_types[i] for i in meters] if diabetes_types else None
        keep("day", day.fit_population([histories[i] for i in meters], types))
    return stored


def retrain(history: History, models: Models, *, evolve: bool = False) -> bytes:
    """Train on the 90 days up to the newest reading. Each family keeps its old model if the new one is worse."""
    newest = int(history.glucose.time[-1])
    recent, shared, own = history.between(newest - TRAINING_SPAN, newest + 1), models.population, models.personal
    return codec.dumps(
        Personal(
            patterns.fit_personal(recent, shared.patterns, own.trees),
            forecast.fit_personal(recent, shared.forecast, own.forests),
            low_soon.fit_personal(recent, shared.low_soon, own.low_rule, evolve=evolve),
            night.fit_personal(recent, shared.night, own.nights),
        )
    )


def next_retraining(joined: int, after: int, preferences: Preferences) -> int:
    """In the small hours: on the third day, and then every seventh since joining."""
    first_day, zone = day_of(joined, preferences.zone), preferences.zone
    if after < (first := at_minute(first_day + FIRST_TRAINING_DAY, RETRAINING_MINUTE, zone)):
        return first
    weeks = count(max(1, (day_of(after, zone) - first_day) // 7))
    return next(due for week in weeks if (due := at_minute(first_day + 7 * week, RETRAINING_MINUTE, zone)) > after)
