"""The patterns that describe the period, those that the alerts use, and how each has held on later days."""

from collections.abc import Sequence

from bot.report.contents import Contents
from bot.report.evidence import Verdict, verdict
from bot.report.parts import Card, Figure, Headline, Part, Section
from bot.report.scorecard import LivePattern
from bot.wording.patterns import condition, quality_warning, risk_name
from bot.wording.voice import Voice, translatable
from core.clock import local
from core.risk import Risk
from models.patterns import Condition
from models.patterns.paper import LEAST_BLOCKS, Description, Pattern

MOST_LIVE_PATTERNS = 6

_BADGES = {
    Verdict.HELD: translatable("Held on later days"),
    Verdict.UNDECIDED: translatable("Too early to tell"),
    Verdict.NOT_TRIED: translatable("Describes the past only"),
    Verdict.NO_BETTER: translatable("No better than usual"),
}
_TITLES = {
    Risk.LOW: translatable("Lows (under {limit})"),
    Risk.HIGH: translatable("Highs (over {limit})"),
    Risk.SEVERE_HIGH: translatable("Severe highs (over {limit})"),
}


def risk_title(voice: Voice, risk: Risk) -> str:
    return voice.say(_TITLES[risk], limit=voice.glucose(risk.limit_mg_dl))


def numbered(description: Description) -> list[tuple[int, Pattern]]:
    return list(enumerate(description.patterns, start=1))


def headlines(voice: Voice, contents: Contents) -> list[Headline]:
    """For each risk, the pattern with the best evidence."""
    found = [_live_headline(voice, each) for each in contents.live_patterns if each.verdict is Verdict.HELD]
    found += [_paper_headline(voice, each) for each in contents.description.patterns if each.blocks >= LEAST_BLOCKS]
    by_risk = ([each for each in found if each.risk is risk] for risk in Risk)
    return [min(alike, key=lambda each: each.verdict) for alike in by_risk if alike]


def section(voice: Voice, contents: Contents) -> Section:
    description = contents.description
    warnings = [quality_warning(voice, warning) for warning in description.warnings]
    parts = [Part(warnings=warnings)] if warnings else []
    for risk in Risk if description.trees else ():
        cards = [_paper_card(voice, number, each) for number, each in numbered(description) if each.risk is risk]
        none = voice.say("No branch of this tree was clear enough to count as a pattern.")
        parts.append(Part(risk_title(voice, risk), text="" if cards else none, cards=cards))
    return Section(voice.say("Patterns in this period"), parts, _lead(voice, description))


def live_part(voice: Voice, patterns: list[LivePattern]) -> Part:
    text = voice.say(
        "Each was stated before the meal, so its record counts only days that its tree had not seen. "
        "Records reach back 90 days, or through the whole period if that is longer."
    )
    hidden = len(patterns) - MOST_LIVE_PATTERNS
    more = voice.count("{n} more pattern is not shown.", "{n} more patterns are not shown.", hidden)
    cards = [_live_card(voice, pattern) for pattern in patterns[:MOST_LIVE_PATTERNS]]
    return Part(voice.say("The patterns behind the alerts"), text, cards=cards, note=more if hidden > 0 else "")


def _lead(voice: Voice, description: Description) -> str:
    if not description.trees:
        return ""
    lead = voice.say(
        "Each pattern is a set of conditions after which the next meal's block often had a low or a high. "
        "Patterns are found in hindsight, and many do not last."
    )
    if description.held_out_from is None:
        return lead + " " + voice.say("This period is too short to try them on later days.")
    since = voice.date(local(description.held_out_from, voice.zone).date())
    return lead + " " + voice.say("To try them, the days from {date} on were kept from the trees.", date=since)


def _verdict(pattern: Pattern) -> Verdict:
    later = pattern.later
    return verdict(later.came_true, later.blocks, later.usual) if later else Verdict.NOT_TRIED


def _paper_headline(voice: Voice, pattern: Pattern) -> Headline:
    sentence = voice.say(
        "Followed around the next meal {share} of the time ({blocks} blocks) when: {conditions}.",
        blocks=voice.number(pattern.blocks),
        share=voice.percent(pattern.positives / pattern.samples),
        conditions=_clauses(voice, pattern.conditions),
    )
    if pattern.later and pattern.later.blocks:
        sentence += " " + _later(voice, pattern.later.came_true, pattern.later.blocks, pattern.later.usual)
    judged = _verdict(pattern)
    return Headline(pattern.risk, risk_name(voice, pattern.risk), sentence, judged, voice.say(_BADGES[judged]))


def _live_headline(voice: Voice, pattern: LivePattern) -> Headline:
    sentence = voice.say(
        "Followed {came_true} of {times} times (usually {usual}) when, before a meal: {conditions}.",
        came_true=pattern.record.came_true,
        times=pattern.record.times,
        usual=voice.percent(pattern.usual),
        conditions=_clauses(voice, pattern.conditions),
    )
    badge = voice.say(_BADGES[pattern.verdict])
    return Headline(pattern.risk, risk_name(voice, pattern.risk), sentence, pattern.verdict, badge)


def _paper_card(voice: Voice, number: int, pattern: Pattern) -> Card:
    def rows(label: str, count: int, share: float) -> Figure:
        return Figure(label, voice.number(count), note=voice.percent(share, 1))

    later, evidence = pattern.later, ""
    if later and later.blocks:
        evidence = _later(voice, later.came_true, later.blocks, later.usual)
    elif later:
        evidence = voice.say("Its conditions were not met on the later days.")
    figures = [
        rows(voice.say("Samples"), pattern.samples, pattern.sample_share),
        rows(voice.say("Positives"), pattern.positives, pattern.positive_share),
        rows(voice.say("Negatives"), pattern.negatives, pattern.negative_share),
        Figure(voice.say("Impurity"), voice.number(pattern.impurity, 2)),
        Figure(voice.say("Blocks"), voice.number(pattern.blocks)),
    ]
    title, judged = voice.say("Pattern {number}", number=number), _verdict(pattern)
    conditions = [condition(voice, each) for each in pattern.conditions]
    return Card(pattern.risk, title, conditions, figures, judged, voice.say(_BADGES[judged]), evidence)


def _live_card(voice: Voice, pattern: LivePattern) -> Card:
    record = pattern.record
    figures = [
        Figure(voice.say("Stated"), voice.percent(pattern.stated)),
        Figure(
            voice.say("Observed"),
            voice.percent(record.came_true / record.times),
            note=voice.say("{part} of {whole}", part=record.came_true, whole=record.times),
        ),
        Figure(voice.say("Usual"), voice.percent(pattern.usual)),
    ]
    conditions = [condition(voice, each) for each in pattern.conditions]
    origin = "" if pattern.personal else voice.say("Learned from other people.")
    badge = voice.say(_BADGES[pattern.verdict])
    return Card(pattern.risk, risk_name(voice, pattern.risk), conditions, figures, pattern.verdict, badge, origin)


def _clauses(voice: Voice, conditions: Sequence[Condition]) -> str:
    return "; ".join(condition(voice, each) for each in conditions)


def _later(voice: Voice, came_true: int, blocks: int, usual: float) -> str:
    return voice.count(
        "On later days: {came_true} of {n} block, against {usual} of all blocks.",
        "On later days: {came_true} of {n} blocks, against {usual} of all blocks.",
        blocks,
        came_true=came_true,
        usual=voice.percent(usual),
    )
