"""Why a low was expected, in plain words."""

from bot.wording.voice import Voice
from models.low_soon import Reason


def why(reason: Reason, voice: Voice) -> str:
    return voice.say(
        "Why: you are at {now}, and in 30 minutes you could be down to {lower}.",
        now=voice.glucose(reason.mg_dl),
        lower=voice.glucose(reason.lower_mg_dl),
    )
