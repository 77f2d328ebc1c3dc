"""HTTP requests to the Bot API, which believe a refusal only if it is Telegram's own.

python-telegram-bot goes by the status alone. It would take a proxy's 403 for a person who blocked the bot, and stop
polling for good at a 401 or a 404. Here all of those are passing failures.
"""

import json
from collections.abc import Collection
from http import HTTPStatus
from typing import Any

from telegram.error import NetworkError
from telegram.request import HTTPXRequest

from bot.telegram.status import Status, Trouble

TIMEOUT_SECONDS = 15
UPLOAD_TIMEOUT_SECONDS = 60

_TROUBLES = {
    HTTPStatus.UNAUTHORIZED.value: Trouble.TOKEN_REFUSED,
    HTTPStatus.NOT_FOUND.value: Trouble.NOT_FOUND,
    HTTPStatus.CONFLICT.value: Trouble.ANOTHER_READER,
}


class CheckedRequest(HTTPXRequest):
    def __init__(self, connections: int, status: Status, methods: Collection[str] | None = None) -> None:
        """`status` learns how each of these Bot API methods went, or all of them."""
        super().__init__(
            connection_pool_size=connections,
            read_timeout=TIMEOUT_SECONDS,
            pool_timeout=TIMEOUT_SECONDS,
            media_write_timeout=UPLOAD_TIMEOUT_SECONDS,
        )
        self._status, self._methods = status, methods

    async def do_request(self, url: str, method: str, *args: Any, **options: Any) -> tuple[int, bytes]:
        is_watched = self._methods is None or url.rpartition("/")[2] in self._methods
        try:
            code, payload = await super().do_request(url, method, *args, **options)
        except Exception:
            if is_watched:
                self._status.note_failure(Trouble.UNREACHABLE)
            raise
        is_download = method == "GET" and code == HTTPStatus.OK
        if trouble := None if is_download else _trouble_in(code, payload):
            if is_watched:
                self._status.note_failure(trouble)
            raise NetworkError(trouble)
        if is_watched:
            self._status.note_success()
        return code, payload


def _trouble_in(code: int, payload: bytes) -> Trouble | None:
    """None also where Telegram refused just this one request."""
    if code >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return Trouble.SERVER_ERROR
    try:
        answer = json.loads(payload)
        is_own = (
            answer["ok"] is True if code == HTTPStatus.OK else answer["ok"] is False and answer["error_code"] == code
        )
    except (ValueError, TypeError, KeyError):
        is_own = False
    return _TROUBLES.get(code) if is_own else Trouble.FOREIGN_ANSWER
