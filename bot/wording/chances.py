"""What the bedtime and the 24-hour messages share."""

from bot.wording.voice import Voice


def never_certain(probability: float, voice: Voice) -> str:
    """As a percentage, but not 0% or 100%, which would read as a promise."""
    return voice.percent(min(max(probability, 0.01), 0.99))


def why(clauses: list[str], elevated: bool, voice: Voice) -> str:
    """A further line with the reasons, or nothing if there are none."""
    if not clauses:
        return ""
    reasons = voice.listing(clauses)
    if elevated:
        return "\n" + voice.say("What raises it: {reasons}.", reasons=reasons)
    return "\n" + voice.say("What keeps it down: {reasons}.", reasons=reasons)
