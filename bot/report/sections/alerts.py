"""The alerts' scorecard."""

from bot.report.contents import Contents
from bot.report.parts import NOTHING, Figure, Part, Section, Table
from bot.report.scorecard import Journal, RiskScore, Scorecard, scorecard
from bot.report.sections.patterns import live_part
from bot.wording.alerts import topic_name
from bot.wording.patterns import risk_name
from bot.wording.voice import Voice, translatable
from core.units import LOW_MG_DL
from stream.decisions import Record, Topic, Withheld

_REASONS = {
    Withheld.SNOOZED: translatable("snoozed"),
    Withheld.QUIET_HOURS: translatable("quiet hours"),
    Withheld.RETIRED: translatable("pattern retired"),
    Withheld.ALREADY_THERE: translatable("already beyond the limit"),
    Withheld.COVERED: translatable("said by a graver alert"),
    Withheld.IRREGULAR_MEAL: translatable("irregular meal"),
}


def section(voice: Voice, contents: Contents, journal: Journal) -> Section:
    title = voice.say("How the alerts did")
    card = scorecard(journal, contents.history.glucose, contents.start, contents.end)
    if card is None:
        return Section(title, [Part(text=voice.say("There were no alerts or pre-meal checks in this period."))])
    replayed = voice.say(
        "These alerts were never sent: they come from replaying the record. If it is from the public data that "
        "Glycast's models learned from, the figures are too good."
    )
    parts = [Part(warnings=[replayed])] if journal.replayed else []
    if card.risks:
        parts.append(_before_meals(voice, card.risks))
    if card.low_soon.times or card.lows_warned_of.times:
        parts.append(_low_soon(voice, card))
    parts.append(_by_topic(voice, card))
    if contents.live_patterns:
        parts.append(live_part(voice, contents.live_patterns))
    return Section(title, parts)


def _before_meals(voice: Voice, scores: list[RiskScore]) -> Part:
    def row(label: str, cells: list[str]) -> list[str]:
        return [label, *cells]

    none = voice.say("no alerts")
    rows = [
        row(
            voice.say("Alerts that came true"),
            [_out_of(voice, each.alerts) if each.alerts.times else none for each in scores],
        ),
        row(
            voice.say("Chance that those alerts stated"),
            [NOTHING if each.stated is None else voice.percent(each.stated) for each in scores],
        ),
        row(
            voice.say("Happened after any check, with or without an alert"),
            [_out_of(voice, Record(each.happened, each.check_ins)) for each in scores],
        ),
        row(voice.say("Chance that all checks stated"), [voice.percent(each.stated_overall) for each in scores]),
        row(
            voice.say("Happened unannounced"),
            [_out_of(voice, Record(each.unannounced, each.happened)) for each in scores],
        ),
    ]
    note = voice.say(
        "A check comes half an hour before a usual meal and looks 4.5 hours ahead. An alert is sent only when the "
        "chance is high and above the usual, so much goes unannounced. Checks with an unknown outcome are left out."
    )
    table = Table(["", *(risk_name(voice, each.risk) for each in scores)], rows)
    return Part(voice.say("Before meals"), table=table, note=note)


def _low_soon(voice: Voice, card: Scorecard) -> Part:
    figures = [
        Figure(voice.say("Low episodes warned of"), _out_of(voice, card.lows_warned_of)),
        Figure(voice.say("Warnings that a low followed"), _out_of(voice, card.low_soon)),
    ]
    note = voice.say(
        "A warning counts if it came 5 to 60 minutes before the episode. A warning that is acted on may prevent "
        "the reading under {limit} that would have proved it right.",
        limit=voice.glucose(LOW_MG_DL),
    )
    return Part(voice.say("Warnings of a low soon"), figures=figures, note=note)


def _by_topic(voice: Voice, card: Scorecard) -> Part:
    title, rows = voice.say("All alerts"), []
    for topic in Topic:
        if card.sent[topic] or topic in card.withheld:
            reasons = card.withheld[topic].most_common() if topic in card.withheld else []
            why = ", ".join(f"{voice.say(_REASONS[reason])} ({count})" for reason, count in reasons)
            withheld = sum(count for _, count in reasons)
            rows.append([topic_name(voice, topic), voice.number(card.sent[topic]), voice.number(withheld), why])
    if not rows:
        return Part(title, voice.say("No alert was needed in this period."))
    headings = [voice.say("Alert"), voice.say("Sent"), voice.say("Withheld"), voice.say("Why withheld")]
    return Part(title, table=Table(headings, rows, words=(0, 3)))


def _out_of(voice: Voice, record: Record) -> str:
    if not record.times:
        return NOTHING
    counted = voice.say("{part} of {whole}", part=voice.number(record.came_true), whole=voice.number(record.times))
    return f"{counted} ({voice.percent(record.came_true / record.times)})"
