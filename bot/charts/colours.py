"""The colours of every chart and of the report. Those of the ranges are the customary ones."""

from core.analysis.metrics import Range
from core.analysis.risk import Risk

INK = "#1b2733"
MUTED = "#5d6b79"
RULE = "#d9dfe5"
WASH = "#f3f5f8"
BLUE = "#1f5c99"
CARBS = "#9a5b13"
INSULIN = "#6646a8"
EXERCISE = "#0e8a96"
TARGET_WASH = "#e6f4ea"
TARGET_BAND = "#cfe9d7"  # the same on WASH

OF_RANGE = {
    Range.VERY_LOW: "#8e1420",
    Range.LOW: "#dc3a3a",
    Range.IN_RANGE: "#35a15b",
    Range.HIGH: "#f6c233",
    Range.VERY_HIGH: "#ee8422",
}
OF_RISK = {Risk.LOW: OF_RANGE[Range.LOW], Risk.HIGH: OF_RANGE[Range.HIGH], Risk.SEVERE_HIGH: OF_RANGE[Range.VERY_HIGH]}

DEEPEST_TINT = 0.7  # dark text is still legible on this much of any risk's colour


def tint(risk: Risk, probability: float) -> str:
    """From white, for no chance, toward the risk's colour."""
    channels = bytes.fromhex(OF_RISK[risk][1:])
    return "#" + bytes(round(255 - (255 - each) * DEEPEST_TINT * probability) for each in channels).hex()
