"""Hysteresis for lows and highs: glucose that hovers around a limit makes one episode, not many.

Unlike an episode of `core.analysis.episodes`, this one opens at its first reading, because an alert cannot wait.
"""

from core.clock import HOUR, MINUTE
from stream.processor.alert_state import OpenEpisode
from stream.processor.topics import Reading

OVER_AFTER = 30 * MINUTE  # back within the limit for this long ends an episode, even inside the margin
FORGOTTEN_AFTER = 2 * HOUR  # after such a gap in the readings, nobody knows whether it went on


def advance_episode(
    episode: OpenEpisode | None,
    reading: Reading,
    now: int,
    *,
    beyond: bool,
    past_margin: bool,
    forgotten_after: int = FORGOTTEN_AFTER,
) -> OpenEpisode | None:
    """The episode after this reading, or None if there is none or it has just ended."""
    if episode is None or (
        beyond and reading.time - episode.seen_at > (forgotten_after if episode.beyond else OVER_AFTER)
    ):
        return OpenEpisode(reading.time, now, reading.time, reading.time) if beyond else None
    crossed_at = episode.crossed_at if beyond == episode.beyond else reading.time
    if not beyond and (past_margin or reading.time - crossed_at >= OVER_AFTER):
        return None
    return OpenEpisode(episode.start, episode.opened_at, crossed_at, reading.time, beyond)
