"""The loopback Telegram, with the ways in which the real one fails."""

import time

from aiohttp import web

from glycast.demo.loopback_telegram import LoopbackTelegram, RefusalError

DESCRIPTIONS = {400: "Bad Request: refused", 401: "Unauthorized", 409: "Conflict", 429: "Too Many Requests"}


class FaultyTelegram(LoopbackTelegram):
    def __init__(self, clock=time.time):
        super().__init__(clock)
        self.down = False  # every connection is dropped without an answer
        self.blocked = set()  # ids of the chats that have blocked the bot
        self.calls = []  # (method, fields) of each request that got through, refused or not
        self._faults = []

    def fail(self, status, method="send", times=1, retry_after=1):
        """Refuse the next requests whose method starts with `method`."""
        parameters = {"retry_after": retry_after} if status == 429 else {}
        self._faults += [(method, RefusalError(DESCRIPTIONS.get(status, "Bad Gateway"), status, **parameters))] * times

    def redeliver(self, update):
        """As Telegram does when the bot stopped before it had confirmed the update."""
        self.push(update)

    async def handle(self, request):
        if self.down:
            request.transport.abort()
            return web.Response()
        return await super().handle(request)

    async def call(self, method, fields):
        self.calls.append((method, fields))
        for fault in self._faults:
            if method.startswith(fault[0]):
                self._faults.remove(fault)
                raise fault[1]
        if int(fields.get("chat_id", 0)) in self.blocked:
            raise RefusalError("Forbidden: bot was blocked by the user", 403)
        return await super().call(method, fields)
