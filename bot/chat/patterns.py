"""/patterns: the leaves of the trees in service that raise a risk, each with its track record."""

from bot.chat.present import Present
from bot.chat.turn import Turn
from bot.wording.chances import never_certain
from bot.wording.outlook import risk_with_limit
from bot.wording.patterns import condition
from bot.wording.voice import Voice
from models import patterns
from models.patterns import Tree
from stream import track_record
from stream.memory import Memory

STRONGEST_SHOWN = 3  # of each risk, besides the retired


async def list_patterns(turn: Turn, _text: str) -> None:
    voice, present = turn.voice, await Present.of(turn)
    trees = patterns.trees(present.models.population.patterns, present.models.personal.trees)
    paragraphs = [
        voice.say("Your patterns"),
        voice.say("Each gives the chance for the four and a half hours from just before a meal."),
    ]
    if not any(tree.personal for tree in trees):
        paragraphs.append(voice.say("Your own patterns take over once they predict your days better than these."))
    for tree in trees:
        paragraphs += _of_tree(voice, tree, present.state.memory)
    await turn.say("\n\n".join(paragraphs), headline=True)


def _of_tree(voice: Voice, tree: Tree, memory: Memory) -> list[str]:
    whose = voice.say("learned from you") if tree.personal else voice.say("not yet personal")
    title = f"▸ {risk_with_limit(voice, tree.risk)}, {whose}"
    if (alerts := track_record.of_alerts(memory, tree.risk)).times:
        title += "\n" + voice.say(
            "Alerts that came true: {came_true} of {times}.", came_true=alerts.came_true, times=alerts.times
        )
    chances = {leaf: tree.nodes[leaf].probability for leaf in tree.leaves()}
    raising = sorted(
        (leaf for leaf in chances if chances[leaf] > tree.nodes[0].probability), key=lambda leaf: -chances[leaf]
    )
    paragraphs = []
    for rank, leaf in enumerate(raising):
        retired = track_record.is_retired(memory, tree.risk, tree.pattern(leaf), chances[leaf])
        if rank < STRONGEST_SHOWN or retired:
            paragraphs.append(_of_leaf(voice, tree, leaf, memory, retired))
    return [title, *(paragraphs or [voice.say("No pattern raises this chance.")])]


def _of_leaf(voice: Voice, tree: Tree, leaf: int, memory: Memory, retired: bool) -> str:
    conditions = voice.listing([condition(voice, each) for each in tree.conditions(leaf)])
    chance, record = (
        never_certain(tree.nodes[leaf].probability, voice),
        track_record.of_pattern(memory, tree.risk, tree.pattern(leaf)),
    )
    lines = [
        voice.say("{chance} when {conditions}.", chance=chance, conditions=conditions),
        voice.say("No track record yet."),
    ]
    if record.times:
        lines[1] = voice.count(
            "Came true {came_true} of {n} time.",
            "Came true {came_true} of the last {n} times.",
            record.times,
            came_true=record.came_true,
        )
    if retired:
        lines.append(voice.say("Retired: it sends no alerts until it holds again."))
    return "\n".join(lines)
