"""Inputs and outputs of one routing step."""

from dataclasses import dataclass, field

from core.clock import MINUTE
from stream.processor.decisions import Alert
from stream.processor.processing import State
from stream.processor.routing.notices import Notice
from stream.processor.routing.state import MemberState, RoutingState, Thread
from stream.processor.routing.team import Team

SAME_THREAD_WITHIN = 35 * MINUTE  # a warning of a low is good for 30


@dataclass(frozen=True)
class Delivery:
    """One message to one person."""

    recipient_id: int
    content: list[Alert] | Notice
    thread: str | None


@dataclass
class RoutingContext:
    now: int
    team: Team
    patient: State
    routing: RoutingState
    deliveries: list[Delivery] = field(default_factory=list)
    raised: list[Alert] = field(default_factory=list)  # urgent alerts that came back without the policy

    def state_of(self, member_id: int) -> MemberState:
        return self.routing.members.setdefault(member_id, MemberState())

    def join_thread(self, member_id: int, episode: str) -> Thread:
        """The member's thread about this episode, which is begun if they have none."""
        threads, subject = self.state_of(member_id).threads, subject_of(episode)
        current = threads.get(subject)
        if current is None or not (episode in current.episodes or self.now - current.last_at <= SAME_THREAD_WITHIN):
            current = threads[subject] = Thread(key=episode, last_at=self.now)
        current.episodes = [*(each for each in current.episodes[-2:] if each != episode), episode]
        current.last_at = self.now
        return current


def subject_of(episode: str) -> str:
    return episode.partition(":")[0]
