"""The next 24 hours of someone with a meter, in words."""

from bot.wording.chances import beside_usual, never_certain, why
from bot.wording.voice import Voice, translatable
from models.day.outlook import Factor, Outlook, Reason
from models.outcomes import METER_LOW_MG_DL

_LEVELS = {
    Factor.LATEST: translatable("your latest reading was {glucose}"),
    Factor.HABIT_MEAN: translatable("your readings of recent weeks averaged {glucose}"),
    Factor.LAST_VALUES: translatable("the lowest of your last few readings was {glucose}"),
    Factor.TODAY: translatable("your lowest reading of the last 24 hours was {glucose}"),
    Factor.WEEK: translatable("your lowest reading earlier in the last 7 days was {glucose}"),
}


def summary(outlook: Outlook, voice: Voice) -> str:
    """The alert, and the answer to a fingerstick."""
    stated = voice.say(
        "Chance of a reading under {low} in the next 24 hours: {chance}",
        low=voice.glucose(METER_LOW_MG_DL),
        chance=never_certain(outlook.probability, voice),
    )
    clauses = [clause(reason, voice) for reason in outlook.reasons]
    return beside_usual(stated, outlook.usual, voice) + why(clauses, outlook, voice)


def caveat(voice: Voice) -> str:
    """True of the model that ships with Glycast."""
    return voice.say("This estimate was learned only from people who take insulin, and sees only lows that are tested.")


def clause(reason: Reason, voice: Voice) -> str:
    values = reason.values
    if reason.factor in _LEVELS:
        return voice.say(_LEVELS[reason.factor], glucose=voice.glucose(values[0]))
    if reason.factor is Factor.HABIT_SWING:
        text = translatable("your readings of recent weeks ran from {lowest} to {highest}")
        return voice.say(text, lowest=voice.level(min(values)), highest=voice.glucose(max(values)))
    return voice.count(
        "you were under {low} on {count} of the last {n} day that you tested",
        "you were under {low} on {count} of the last {n} days that you tested",
        round(values[1]),
        low=voice.glucose(METER_LOW_MG_DL),
        count=voice.number(values[0]),
    )
