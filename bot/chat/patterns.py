"""/patterns: the leaves of the trees in service that raise a risk, each with its track record."""

import math

from bot.chat.present import Present
from bot.chat.turn import Turn
from bot.wording.chances import never_certain
from bot.wording.outlook import risk_with_limit
from bot.wording.patterns import condition
from bot.wording.voice import Voice
from core.events import Kind
from core.features.names import Feature
from core.risk import Risk
from core.store import events
from models import patterns
from models.patterns import Tree
from stream import track_record
from stream.memory import Memory

STRONGEST_SHOWN = 3  # of each risk, besides the retired


async def list_patterns(turn: Turn, _text: str) -> None:
    voice, present = turn.voice, await Present.of(turn)
    if present.newest(Kind.FINGERSTICK) and not await turn.services.db.query(
        events.newest_time, turn.person.id, Kind.GLUCOSE
    ):
        return await turn.say(
            voice.say("Patterns need a sensor. With a meter, /now gives the chance of a low in the next 24 hours.")
        )
    trees = patterns.trees(present.models.population.patterns, present.models.personal.trees)
    paragraphs = [
        voice.say("Your patterns"),
        voice.say("Each gives the chance for the four and a half hours from just before a meal."),
    ]
    if not any(tree.personal for tree in trees):
        paragraphs.append(voice.say("Your own patterns take over once they predict your days better than these."))
    for tree in trees:
        paragraphs += _of_tree(voice, tree, present.state.memory)
    return await turn.say("\n\n".join(paragraphs), headline=True)


def _of_tree(voice: Voice, tree: Tree, memory: Memory) -> list[str]:
    whose = voice.say("learned from you") if tree.personal else voice.say("not yet personal")
    title = f"▸ {risk_with_limit(voice, tree.risk)}, {whose}"
    if (alerts := track_record.of_alerts(memory, tree.risk)).times:
        title += "\n" + voice.say(
            "Alerts that came true: {came_true} of {times}.", came_true=alerts.came_true, times=alerts.times
        )
    chances = {leaf: tree.nodes[leaf].probability for leaf in tree.leaves()}
    raising = sorted((leaf for leaf in chances if _foresees(tree, leaf)), key=lambda leaf: -chances[leaf])
    paragraphs = []
    for rank, leaf in enumerate(raising):
        retired = track_record.is_retired(memory, tree.risk, tree.pattern(leaf), chances[leaf])
        if rank < STRONGEST_SHOWN or retired:
            paragraphs.append(_of_leaf(voice, tree, leaf, memory, retired))
    return [title, *(paragraphs or [voice.say("No pattern raises this chance.")])]


def _foresees(tree: Tree, leaf: int) -> bool:
    """Whether the leaf raises the risk. One that holds only when glucose is past the limit already foresees nothing."""
    limit = tree.risk.limit_mg_dl
    for each in tree.conditions(leaf):
        past = (each.under or math.inf) <= limit if tree.risk is Risk.LOW else (each.at_least or 0) >= limit
        if each.feature is Feature.GLUCOSE and past:
            return False
    return tree.nodes[leaf].probability > tree.nodes[0].probability


def _of_leaf(voice: Voice, tree: Tree, leaf: int, memory: Memory, retired: bool) -> str:
    chance = never_certain(tree.nodes[leaf].probability, voice)
    lines = [
        voice.say("{chance} chance when:", chance=chance),
        *(f"• {condition(voice, each)}" for each in tree.conditions(leaf)),
    ]
    if (record := track_record.of_pattern(memory, tree.risk, tree.pattern(leaf))).times:
        lines.append(
            voice.count(
                "Came true {came_true} of {n} time.",
                "Came true {came_true} of the last {n} times.",
                record.times,
                came_true=record.came_true,
            )
        )
    else:
        lines.append(voice.say("No track record yet."))
    if retired:
        lines.append(voice.say("Retired: it sends no alerts until it holds again."))
    return "\n".join(lines)
