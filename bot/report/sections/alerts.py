"""The alerts' scorecard."""

from bot.report.contents import Contents
from bot.report.parts import NOTHING, Figure, Part, Section, Table
from bot.report.scorecard import Journal, RiskScore, Scorecard, scorecard
from bot.report.sections.patterns import live_part
from bot.wording.alerts import topic_name
from bot.wording.localizer import Localizer, translatable
from bot.wording.patterns import risk_name
from core.units import LOW_MG_DL
from stream.processor.decisions import Withheld
from stream.processor.topics import Topic, TrackRecord

_REASONS = {
    Withheld.SNOOZED: translatable("snoozed"),
    Withheld.QUIET_HOURS: translatable("quiet hours"),
    Withheld.RETIRED: translatable("pattern retired"),
    Withheld.ALREADY_THERE: translatable("already beyond the limit"),
    Withheld.COVERED: translatable("said by a graver alert"),
    Withheld.IRREGULAR_MEAL: translatable("irregular meal"),
}


def section(localizer: Localizer, contents: Contents, journal: Journal) -> Section:
    title = localizer.say("How the alerts did")
    card = scorecard(journal, contents.history.glucose, contents.start, contents.end)
    if card is None:
        return Section(title, [Part(text=localizer.say("There were no alerts or pre-meal checks in this period."))])
    replayed = localizer.say(
        "These alerts were never sent: they come from replaying the record. If it is from the public data that "
        "Glycast's models learned from, the figures are too good."
    )
    parts = [Part(warnings=[replayed])] if journal.replayed else []
    if card.risks:
        parts.append(_before_meals(localizer, card.risks))
    if card.low_soon.times or card.lows_warned_of.times:
        parts.append(_low_soon(localizer, card))
    parts.append(_by_topic(localizer, card))
    if contents.live_patterns:
        parts.append(live_part(localizer, contents.live_patterns))
    return Section(title, parts)


def _before_meals(localizer: Localizer, scores: list[RiskScore]) -> Part:
    def row(label: str, cells: list[str]) -> list[str]:
        return [label, *cells]

    none = localizer.say("no alerts")
    rows = [
        row(
            localizer.say("Alerts that came true"),
            [_out_of(localizer, each.alerts) if each.alerts.times else none for each in scores],
        ),
        row(
            localizer.say("Chance that those alerts stated"),
            [NOTHING if each.stated is None else localizer.percent(each.stated) for each in scores],
        ),
        row(
            localizer.say("Happened after any check, with or without an alert"),
            [_out_of(localizer, TrackRecord(each.happened, each.check_ins)) for each in scores],
        ),
        row(
            localizer.say("Chance that all checks stated"), [localizer.percent(each.stated_overall) for each in scores]
        ),
        row(
            localizer.say("Happened unannounced"),
            [_out_of(localizer, TrackRecord(each.unannounced, each.happened)) for each in scores],
        ),
    ]
    note = localizer.say(
        "A check comes half an hour before a usual meal and looks 4.5 hours ahead. An alert is sent only when the "
        "chance is high and above the usual, so much goes unannounced. Checks with an unknown outcome are left out."
    )
    table = Table(["", *(risk_name(localizer, each.risk) for each in scores)], rows)
    return Part(localizer.say("Before meals"), table=table, note=note)


def _low_soon(localizer: Localizer, card: Scorecard) -> Part:
    figures = [
        Figure(localizer.say("Low episodes warned of"), _out_of(localizer, card.lows_warned_of)),
        Figure(localizer.say("Warnings that a low followed"), _out_of(localizer, card.low_soon)),
    ]
    note = localizer.say(
        "A warning counts if it came 5 to 60 minutes before the episode. A warning that is acted on may prevent "
        "the reading under {limit} that would have proved it right.",
        limit=localizer.glucose(LOW_MG_DL),
    )
    return Part(localizer.say("Warnings of a low soon"), figures=figures, note=note)


def _by_topic(localizer: Localizer, card: Scorecard) -> Part:
    title, rows = localizer.say("All alerts"), []
    for topic in Topic:
        if card.sent[topic] or topic in card.withheld:
            reasons = card.withheld[topic].most_common() if topic in card.withheld else []
            why = ", ".join(f"{localizer.say(_REASONS[reason])} ({count})" for reason, count in reasons)
            withheld = sum(count for _, count in reasons)
            rows.append(
                [topic_name(localizer, topic), localizer.number(card.sent[topic]), localizer.number(withheld), why]
            )
    if not rows:
        return Part(title, localizer.say("No alert was needed in this period."))
    headings = [localizer.say("Alert"), localizer.say("Sent"), localizer.say("Withheld"), localizer.say("Why withheld")]
    return Part(title, table=Table(headings, rows, words=(0, 3)))


def _out_of(localizer: Localizer, record: TrackRecord) -> str:
    if not record.times:
        return NOTHING
    counted = localizer.say(
        "{part} of {whole}", part=localizer.number(record.came_true), whole=localizer.number(record.times)
    )
    return f"{counted} ({localizer.percent(record.came_true / record.times)})"
