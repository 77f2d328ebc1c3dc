"""The callback data of the alarm paths' buttons, as patterns, with the handler of each."""

from collections.abc import Awaitable, Callable

from bot.chat.alarms import adding, menu, trial
from core.store.alarm_paths import PathKind

_KIND = f"({'|'.join(PathKind)})"
_PATH = r"(\d{1,12})"

HANDLERS: dict[str, Callable[..., Awaitable[None]]] = {
    "alarms": menu.show_paths,
    f"alarm:path:{_PATH}": menu.show_path,
    f"alarm:remove:{_PATH}": menu.remove,
    f"alarm:add:{_KIND}": adding.choose_kind,
    f"alarm:ask:{_KIND}": adding.ask_address,
    "alarm:ntfy": adding.add_usual_ntfy,
    f"alarm:code:{_PATH}": adding.ask_code,
    f"alarm:resend:{_PATH}": adding.resend_code,
    "alarm:test:(now|later)": trial.send_trial,
}
