"""Glucose units and limits. Inside the program glucose is always in mg/dL."""

from enum import StrEnum

MG_DL_PER_MMOL_L = 18.016

URGENT_LOW_MG_DL = 54
LOW_MG_DL = 70
HIGH_MG_DL = 180
SEVERE_HIGH_MG_DL = 240
URGENT_HIGH_MG_DL = 300
# Most sensors show nothing beyond these. Some send 39 and 401 for "LOW" and "HIGH".
SENSOR_FLOOR_MG_DL = 40
SENSOR_CEILING_MG_DL = 400


class Unit(StrEnum):
    MG_DL = "mg/dL"
    MMOL_L = "mmol/L"

    def to_mg_dl(self, value: float) -> float:
        return value if self is Unit.MG_DL else round(value * MG_DL_PER_MMOL_L, 1)

    def from_mg_dl(self, mg_dl: float) -> float:
        return mg_dl if self is Unit.MG_DL else mg_dl / MG_DL_PER_MMOL_L

    def shown(self, mg_dl: float) -> float:
        """The number that a person reads: whole mg/dL, or mmol/L with one decimal."""
        return round(mg_dl) if self is Unit.MG_DL else round(float(mg_dl) / MG_DL_PER_MMOL_L, 1)

    def is_under(self, mg_dl: float, limit_mg_dl: float) -> bool:
        """Whether the value shows as less than the limit does. One that shows as the limit is not beyond it."""
        return mg_dl < limit_mg_dl and self.shown(mg_dl) < self.shown(limit_mg_dl)

    def is_over(self, mg_dl: float, limit_mg_dl: float) -> bool:
        """Whether the value shows as more than the limit does."""
        return self.is_under(limit_mg_dl, mg_dl)
