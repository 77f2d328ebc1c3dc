"""The names of the five ranges, and changes since the period before."""

from bot.wording.localizer import Localizer, translatable
from core.analysis.metrics import VERY_HIGH_MG_DL, Range
from core.units import HIGH_MG_DL, LOW_MG_DL, URGENT_LOW_MG_DL

_NAMES = {
    Range.VERY_LOW: translatable("Very low"),
    Range.LOW: translatable("Low"),
    Range.IN_RANGE: translatable("In range"),
    Range.HIGH: translatable("High"),
    Range.VERY_HIGH: translatable("Very high"),
}


def range_name(localizer: Localizer, band: Range) -> str:
    return localizer.say(_NAMES[band])


def range_limits(localizer: Localizer, band: Range) -> str:
    level = localizer.level
    return {
        Range.VERY_LOW: f"<{level(URGENT_LOW_MG_DL)}",
        Range.LOW: f"{level(URGENT_LOW_MG_DL)}–{level(LOW_MG_DL - 1)}",
        Range.IN_RANGE: f"{level(LOW_MG_DL)}–{level(HIGH_MG_DL)}",
        Range.HIGH: f"{level(HIGH_MG_DL + 1.4)}–{level(VERY_HIGH_MG_DL)}",  # 181 mg/dL, or 10.1 mmol/L
        Range.VERY_HIGH: f">{level(VERY_HIGH_MG_DL)}",
    }[band] + f" {localizer.unit}"


def signed(change: float, size: str) -> str:
    """`size` is the change without its sign, as it is to be shown."""
    if not size.strip("0.,"):
        return "±0"
    return ("+" if change > 0 else "−") + size


def duration(localizer: Localizer, minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    if hours:
        return localizer.say("{hours} h {minutes} min", hours=hours, minutes=f"{rest:02}")
    return localizer.say("{minutes} min", minutes=rest)
