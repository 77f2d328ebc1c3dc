"""Glucose units and limits. Inside the program glucose is always in mg/dL."""

from enum import StrEnum

MG_DL_PER_MMOL_L = 18.016

URGENT_LOW_MG_DL = 54
LOW_MG_DL = 70
HIGH_MG_DL = 180
SEVERE_HIGH_MG_DL = 240


class Unit(StrEnum):
    MG_DL = "mg/dL"
    MMOL_L = "mmol/L"

    def to_mg_dl(self, value: float) -> float:
        return value if self is Unit.MG_DL else round(value * MG_DL_PER_MMOL_L, 1)

    def from_mg_dl(self, mg_dl: float) -> float:
        return mg_dl if self is Unit.MG_DL else mg_dl / MG_DL_PER_MMOL_L
