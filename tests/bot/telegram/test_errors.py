import traceback

import pytest
from telegram import error

from bot.delivery.channel import BlockedError, ChannelError, RateLimitedError
from bot.telegram.errors import as_channel_errors

SECRET = "123456789"


@pytest.mark.parametrize(
    ("raised", "kind", "permanent"),
    [
        (error.RetryAfter(3), RateLimitedError, False),
        (error.Forbidden(SECRET), BlockedError, True),
        (error.BadRequest(SECRET), ChannelError, True),
        (error.ChatMigrated(7), ChannelError, True),
        (error.TimedOut(SECRET), ChannelError, False),
        (error.InvalidToken(SECRET), ChannelError, False),
    ],
)
def test_an_error_says_whether_to_try_again_and_quotes_nothing_in_a_log(raised, kind, permanent):
    with pytest.raises(ChannelError) as caught, as_channel_errors():
        raise raised
    assert (caught.type, caught.value.permanent) == (kind, permanent)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
