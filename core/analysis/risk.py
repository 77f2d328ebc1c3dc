"""The risks that are predicted for a block, their glucose limits, and the time spans of a block."""

from enum import StrEnum
from typing import overload

from core.arrays import Bools, Floats
from core.clock import HOUR, MINUTE
from core.units import HIGH_MG_DL, LOW_MG_DL, SEVERE_HIGH_MG_DL

CHECK_IN_BEFORE_MEAL = 30 * MINUTE
BLOCK_BEFORE_MEAL = 2 * HOUR
BLOCK_AFTER_MEAL = 4 * HOUR
OUTLOOK = CHECK_IN_BEFORE_MEAL + BLOCK_AFTER_MEAL
QUARTER = 15 * MINUTE
LEAST_OBSERVED_SHARE = 0.7


class Risk(StrEnum):
    LOW = "low"
    HIGH = "high"
    SEVERE_HIGH = "severe_high"

    @property
    def limit_mg_dl(self) -> int:
        return _LIMITS[self]

    @overload
    def beyond(self, mg_dl: float) -> bool: ...
    @overload
    def beyond(self, mg_dl: Floats) -> Bools: ...
    def beyond(self, mg_dl: float | Floats) -> bool | Bools:
        return mg_dl < self.limit_mg_dl if self is Risk.LOW else mg_dl > self.limit_mg_dl


_LIMITS = {Risk.LOW: LOW_MG_DL, Risk.HIGH: HIGH_MG_DL, Risk.SEVERE_HIGH: SEVERE_HIGH_MG_DL}
