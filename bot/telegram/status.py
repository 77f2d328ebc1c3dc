"""Whether the chat or the sender can use Telegram, and if not, why."""

import logging
import time
from collections.abc import Callable
from enum import StrEnum

log = logging.getLogger(__name__)

LASTING_SECONDS = 20
INTERMITTENT_ENDS_AFTER_SECONDS = 60


class Trouble(StrEnum):
    """Fixed words, which are safe to log and to serve."""

    UNREACHABLE = "Telegram cannot be reached"
    FOREIGN_ANSWER = "something other than Telegram answers, such as a proxy"
    SERVER_ERROR = "Telegram answers with errors"
    TOKEN_REFUSED = "Telegram refuses the token"
    NOT_FOUND = "Telegram does not know the token or the address"
    ANOTHER_READER = "another process, or a webhook, reads this bot's updates"
    WEBHOOK_FAILING = "Telegram cannot deliver to the webhook"
    NOT_STORED = "updates cannot be stored"


# Other requests work in between, so one success does not end these.
_INTERMITTENT = (Trouble.ANOTHER_READER, Trouble.WEBHOOK_FAILING, Trouble.NOT_STORED)


class Status:
    def __init__(self, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._name, self._clock = name, clock
        self._trouble: Trouble | None = None
        self._first_failure = self._last_failure = self._last_request = clock()

    def cause(self) -> Trouble | None:
        """None while it works, and during a failure that may yet pass."""
        lasting = self._last_failure - self._first_failure >= LASTING_SECONDS
        return self._trouble if lasting or self._trouble is Trouble.TOKEN_REFUSED else None

    def idle_seconds(self) -> float:
        return self._clock() - self._last_request

    def note_failure(self, trouble: Trouble) -> None:
        self._last_request = self._last_failure = self._clock()
        if self._trouble is None:
            self._first_failure = self._last_failure
        if trouble is not self._trouble:
            level = logging.ERROR if trouble is Trouble.TOKEN_REFUSED else logging.WARNING
            log.log(level, "the %s cannot work, and keeps trying: %s", self._name, trouble)
        self._trouble = trouble

    def note_success(self) -> None:
        self._last_request = self._clock()
        if self._trouble in _INTERMITTENT and self._clock() - self._last_failure < INTERMITTENT_ENDS_AFTER_SECONDS:
            return
        if self._trouble:
            log.info("the %s works again", self._name)
        self._trouble = None
