"""The one limit on a bot's messages, which the chat and the sender share."""

import asyncio
import heapq
import itertools

MESSAGES_A_SECOND = 28  # Telegram allows 30, counted as they arrive
CHAT_SHARE = 0.25  # of that, where the chat and the sender are in different processes


class Limiter:
    """Spaces messages evenly, and lets the most urgent go first. So an urgent one never waits out a burst."""

    def __init__(self, share: float = 1) -> None:
        self._interval = 1 / (share * MESSAGES_A_SECOND)
        self._waiting: list[tuple[int, int, asyncio.Future[None]]] = []
        self._arrivals = itertools.count()
        self._next_at = 0.0
        self._timer: asyncio.TimerHandle | None = None

    async def acquire(self, priority: int) -> None:
        turn = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (priority, next(self._arrivals), turn))
        if self._timer is None:
            self._release()
        await turn

    def _release(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting and self._next_at <= loop.time():
            turn = heapq.heappop(self._waiting)[-1]
            if not turn.cancelled():
                turn.set_result(None)
                # A timer that fired late is made up for, by half an interval at most.
                self._next_at = max(self._next_at, loop.time() - self._interval / 2) + self._interval
        self._timer = loop.call_at(self._next_at, self._release) if self._waiting else None
