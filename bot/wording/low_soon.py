"""Why a low was expected, in plain words."""

from bot.wording.voice import Voice
from models.low_soon import Reason
from models.low_soon.model import TREND_MINUTES

NOTABLE_FALL_MG_DL = 3  # less is the sensor's noise


def why(reason: Reason, voice: Voice) -> str:
    """The course of glucose, what the forecast makes of it, the rule that held, and the chance."""
    return " ".join([_course(reason, voice), _forecast(reason, voice), *_rule(reason, voice), _chance(reason, voice)])


def _course(reason: Reason, voice: Voice) -> str:
    if reason.change_mg_dl is None or reason.change_mg_dl > -NOTABLE_FALL_MG_DL:
        return voice.say("Why: at {glucose} you have little room to fall.", glucose=voice.glucose(reason.mg_dl))
    return voice.say(
        "Why: your glucose fell by {fall} in the last {minutes} minutes.",
        fall=voice.glucose(-reason.change_mg_dl),
        minutes=TREND_MINUTES,
    )


def _forecast(reason: Reason, voice: Voice) -> str:
    if reason.expected_mg_dl >= reason.mg_dl:  # the forecast counts on a rebound, often from a snack
        return voice.say("In 30 minutes it could be as low as {lower}.", lower=voice.glucose(reason.lower_mg_dl))
    return voice.say(
        "The forecast for 30 minutes from now is {expected}, and could be as low as {lower}.",
        expected=voice.glucose(reason.expected_mg_dl),
        lower=voice.level(reason.lower_mg_dl),
    )


def _rule(reason: Reason, voice: Voice) -> list[str]:
    if reason.rule is None:
        return []
    if reason.rule_under_mg_dl is None:
        if reason.rule == "personal":
            return [voice.say("Your last two hours match your own rule for lows.")]
        return [voice.say("Your last two hours match the general rule for lows.")]
    limit = voice.glucose(reason.rule_under_mg_dl)
    if reason.rule == "personal":
        return [voice.say("Given your last two hours, your own rule flags a reading under {limit}.", limit=limit)]
    return [voice.say("Given your last two hours, the general rule flags a reading under {limit}.", limit=limit)]


def _chance(reason: Reason, voice: Voice) -> str:
    return voice.say(
        "The chance of a low within 30 minutes is about {chance}.", chance=voice.percent(reason.probability)
    )
