"""Recognising words of emergency, in any of the languages. A needless answer costs far less than a missed one."""

import re
from enum import StrEnum

from bot.wording.languages import any_phrase
from bot.wording.normalizing import words_only

LONGEST_SEARCHED = 1000  # characters


class Emergency(StrEnum):
    LOW = "low"  # someone says that they are low
    SEVERE = "severe"


_SIGN = re.compile(rf"\b{any_phrase(lambda language: language.emergency.signs)}\b")
_CRY = re.compile(any_phrase(lambda language: language.emergency.cries))
_TOPICS = {
    Emergency.SEVERE: re.compile(rf"\b{any_phrase(lambda language: language.emergency.topics)}\b"),
    Emergency.LOW: re.compile(rf"\b{any_phrase(lambda language: language.emergency.lows)}\b"),
}
_DENIAL = re.compile(
    rf"\b{any_phrase(lambda language: language.emergency.denial)} (?:(?:an?|una?|es|esta|fue|have|had|feel) )*$"
)
_NOT_NOW = re.compile(rf"\b{any_phrase(lambda language: language.emergency.not_now)}\b")
_STILL_NOW = re.compile(rf"\b{any_phrase(lambda language: language.emergency.still_now)}\b")
_CLAUSE_END = re.compile(r"[.,;:!?\n]")
_SYMBOLS = ("🆘", "🚑", "🚨")


def emergency_in(text: str) -> Emergency | None:
    text = text[:LONGEST_SEARCHED]
    clauses = [words_only(clause) for clause in _CLAUSE_END.split(text)]
    if any(map(_SIGN.search, clauses)) or any(symbol in text for symbol in _SYMBOLS):
        return Emergency.SEVERE
    present = [clause for clause in clauses if _STILL_NOW.search(clause) or not _NOT_NOW.search(clause)]
    for emergency, topic in _TOPICS.items():
        if any(not _DENIAL.search(clause[: found.start()]) for clause in present for found in topic.finditer(clause)):
            return emergency
    if _CRY.fullmatch(whole := words_only(text)):
        return Emergency.LOW if re.match("h[iy]po|low|bajon", whole) else Emergency.SEVERE
    return None
