"""The names of the five ranges, and changes since the period before."""

from bot.wording.localizer import Localizer, translatable
from core.analysis.targets import VERY_HIGH_MG_DL, Range, Targets
from core.units import URGENT_LOW_MG_DL, Unit

_NAMES = {
    Range.VERY_LOW: translatable("Very low"),
    Range.LOW: translatable("Low"),
    Range.IN_RANGE: translatable("In range"),
    Range.HIGH: translatable("High"),
    Range.VERY_HIGH: translatable("Very high"),
}


def range_name(localizer: Localizer, band: Range) -> str:
    return localizer.say(_NAMES[band])


def range_limits(localizer: Localizer, band: Range, targets: Targets) -> str:
    unit, level, low, high = localizer.unit, localizer.level, targets.low_mg_dl, targets.high_mg_dl
    step = 1 if unit is Unit.MG_DL else 0.1
    last_low, first_high = unit.to_mg_dl(unit.shown(low) - step), unit.to_mg_dl(unit.shown(high) + step)
    return {
        Range.VERY_LOW: f"<{level(URGENT_LOW_MG_DL)}",
        Range.LOW: f"{level(URGENT_LOW_MG_DL)}–{level(last_low)}",
        Range.IN_RANGE: f"{level(low)}–{level(high)}",
        Range.HIGH: f"{level(first_high)}–{level(VERY_HIGH_MG_DL)}",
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
