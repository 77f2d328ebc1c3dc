"""The next 24 hours of someone with a meter, in words."""

from bot.wording.chances import never_certain, why
from bot.wording.voice import Voice, translatable
from models.day.outlook import Factor, Outlook, Reason
from models.outcomes import METER_LOW_MG_DL

_LEVELS = {
    Factor.LATEST: translatable("your latest reading was {glucose}"),
    Factor.HABIT_MEAN: translatable("your readings of the last 3 weeks averaged {glucose}"),
}
_RANGES = {
    Factor.LAST_VALUES: translatable("your last few readings ran from {lowest} to {highest}"),
    Factor.TODAY: translatable("your readings of the last 24 hours ran from {lowest} to {highest}"),
    Factor.WEEK: translatable("your readings earlier in the last 7 days ran from {lowest} to {highest}"),
    Factor.HABIT_SWING: translatable("your readings of the last 3 weeks ran from {lowest} to {highest}"),
}


def summary(outlook: Outlook, voice: Voice) -> str:
    """The alert, and the answer to a fingerstick."""
    stated = voice.say(
        "Chance of a reading under {low} in the next 24 hours: {chance} (your usual: {usual}).",
        low=voice.glucose(METER_LOW_MG_DL),
        chance=never_certain(outlook.probability, voice),
        usual=voice.percent(outlook.usual),
    )
    return stated + why([clause(reason, voice) for reason in outlook.reasons], outlook.elevated, voice)


def caveat(voice: Voice) -> str:
    """True of the model that ships with Glycast."""
    return voice.say("This estimate was learned only from people who take insulin, and sees only lows that are tested.")


def clause(reason: Reason, voice: Voice) -> str:
    values = reason.values
    if reason.factor in _LEVELS:
        return voice.say(_LEVELS[reason.factor], glucose=voice.glucose(values[0]))
    if reason.factor in _RANGES:
        return voice.say(_RANGES[reason.factor], lowest=voice.level(min(values)), highest=voice.glucose(max(values)))
    if reason.factor is Factor.WEEKEND:
        return voice.say("a weekend day lies ahead") if values[0] else voice.say("a weekday lies ahead")
    if reason.factor is Factor.TESTS:
        return voice.count(
            "you tested {n} time in the last 7 days", "you tested {n} times in the last 7 days", round(values[0])
        )
    return voice.count(
        "you were under {low} on {count} of the last {n} day that you tested",
        "you were under {low} on {count} of the last {n} days that you tested",
        round(values[1]),
        low=voice.glucose(METER_LOW_MG_DL),
        count=voice.number(values[0]),
    )
