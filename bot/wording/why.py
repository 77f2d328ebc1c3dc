"""Why an alert was sent, or was not."""

from bot.wording import day
from bot.wording.chances import never_certain
from bot.wording.localizer import Localizer, translatable
from bot.wording.outlook import risk_with_limit
from bot.wording.patterns import condition
from core.preferences import Preferences
from core.units import URGENT_LOW_MG_DL
from models.patterns import Finding
from stream.processor.decisions import Topic, Withheld

_BEFORE_MEALS = translatable(
    "I look ahead half an hour before each usual meal, and write only if a chance is high and above your usual. "
    "↑ raised the chance, and ↓ lowered it."
)
_AT_BEDTIME = translatable(
    "I look ahead at your bedtime, {bedtime}, and write only if a chance is high and above your usual."
)
_RULES = {
    Topic.BLOCK_LOW: _BEFORE_MEALS,
    Topic.BLOCK_HIGH: _BEFORE_MEALS,
    Topic.BLOCK_SEVERE_HIGH: _BEFORE_MEALS,
    Topic.LOW_SOON: translatable("I check every sensor reading for signs of a low within 30 minutes."),
    Topic.LOW: translatable("The reading was under your low limit, which is now {low}."),
    Topic.URGENT_LOW: translatable("The reading was under {urgent}. No setting or snooze silences that."),
    Topic.HIGH: translatable("Your readings stayed above your high limit, which is now {high}."),
    Topic.NIGHT_LOW: _AT_BEDTIME,
    Topic.NIGHT_HIGH: _AT_BEDTIME,
    Topic.DAY_LOW: translatable("I look a day ahead after each meter reading, and write at most once a day."),
    Topic.NO_DATA: translatable(
        "Your sensor's readings stopped reaching me. I say so once, and again when they return."
    ),
    Topic.SENSOR_STUCK: translatable("Real glucose does not stay at exactly one value for so long."),
    Topic.RECOVERED: translatable("After a low or a loss of readings, I tell you when it is over."),
}
_WITHHELD = {
    Withheld.SNOOZED: translatable("Held back: you had snoozed it."),
    Withheld.QUIET_HOURS: translatable("Held back: it fell in your quiet hours."),
    Withheld.RETIRED: translatable("Held back: lately this pattern has seldom come true for you."),
    Withheld.ALREADY_THERE: translatable("Held back: you were already past that limit."),
    Withheld.COVERED: translatable("Held back: a graver alert said it too."),
    Withheld.IRREGULAR_MEAL: translatable("Held back: you seldom eat at that time."),
}


def rule(localizer: Localizer, topic: Topic, preferences: Preferences) -> str:
    text = localizer.say(
        _RULES[topic],
        low=localizer.glucose(preferences.low_mg_dl),
        high=localizer.glucose(preferences.high_mg_dl),
        urgent=localizer.glucose(URGENT_LOW_MG_DL),
        bedtime=localizer.time_of_day(preferences.bedtime_minute),
    )
    return f"{text} {day.caveat(localizer)}" if topic is Topic.DAY_LOW else text


def path(localizer: Localizer, finding: Finding, withheld: Withheld | None = None) -> str:
    """Every condition on the way to the leaf, those that lower the chance too."""
    title = f"{risk_with_limit(localizer, finding.risk)}: {never_certain(finding.probability, localizer)}"
    if finding.usual is not None:
        title += " " + localizer.say("(your usual: {usual})", usual=localizer.percent(finding.usual))
    steps = [f"{'↑' if each.raises else '↓'} {condition(localizer, each)}" for each in finding.conditions]
    return "\n".join([title, *steps, *([localizer.say(_WITHHELD[withheld])] if withheld else [])])
