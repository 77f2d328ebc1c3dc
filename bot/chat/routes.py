"""Every command and button, and who may use it.

Callback data can be forged, so a button is only ever a request: its pattern bounds what a handler is given, and a
handler that is given someone's number checks the grant.
"""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from bot.chat import guide
from bot.chat.account import connecting, own_data, settings, sign_up, snoozing
from bot.chat.logbook import entries, files
from bot.chat.questions import outlooks, patterns, reports, why
from bot.chat.sharing import access
from bot.chat.turn import Answer, Incoming
from core.store.grants import Role
from stream.processor.decisions import Topic


@dataclass(frozen=True)
class Route:
    """By default only for a patient who has finished signing up and accepted the present terms."""

    handler: Callable[..., Awaitable[None]]  # given the turn, and the command's text or the pattern's groups
    for_guests: bool = False
    before_terms: bool = False  # new terms must not stand between a person and their safety, or their way out
    before_sign_up: bool = False  # open to everyone who has an account, in any state


COMMANDS = {
    "start": Route(sign_up.start, before_sign_up=True),
    "terms": Route(sign_up.show_terms, before_sign_up=True),
    "help": Route(guide.show_help, for_guests=True, before_terms=True),
    "now": Route(outlooks.now),
    "today": Route(outlooks.today),
    "night": Route(outlooks.tonight),
    "why": Route(why.explain),
    "patterns": Route(patterns.list_patterns),
    "meal": Route(entries.meal, before_terms=True),
    "insulin": Route(entries.insulin, before_terms=True),
    "bg": Route(entries.fingerstick, before_terms=True),
    "report": Route(reports.own_report),
    "patients": Route(reports.patients, for_guests=True),
    "snooze": Route(snoozing.choose_topic, before_terms=True),
    "settings": Route(settings.show_menu, for_guests=True),
    "connect": Route(connecting.connect),
    "token": Route(connecting.token),
    "web": Route(connecting.web),
    "share": Route(access.overview, for_guests=True, before_terms=True),
    "export": Route(own_data.export, before_sign_up=True),
    "delete": Route(own_data.ask_to_delete, before_sign_up=True),
    "cancel": Route(guide.cancel, for_guests=True, before_terms=True),
}
LOGGING_COMMANDS = ("meal", "insulin", "bg")

_NUMBER = r"(\d{1,12})"
_TOPIC = f"({'|'.join(topic for topic in Topic if topic is not Topic.URGENT_LOW)})"
_REF = r"([0-9a-f.]{1,20})"

BUTTONS = {
    "cancel": Route(guide.cancel, before_sign_up=True),
    sign_up.LANGUAGE_BUTTON: Route(sign_up.start_over, before_sign_up=True),
    sign_up.ACCEPT_BUTTON: Route(sign_up.accept_again, before_sign_up=True),
    "unit:(MG_DL|MMOL_L)": Route(sign_up.choose_unit, before_sign_up=True),
    r"zone:([\w/+-]+)": Route(sign_up.choose_zone, before_sign_up=True),
    "source:(app|account|file|meter)": Route(connecting.choose_source),
    "renew:connect": Route(connecting.renew_secret),
    "renew:token": Route(connecting.renew_token),
    "ack": Route(snoozing.acknowledge, before_terms=True),
    f"snooze:{_TOPIC}": Route(snoozing.choose_duration, before_terms=True),
    f"snoozing:{_TOPIC}": Route(snoozing.choose_duration_in_place, before_terms=True),
    f"snooze:{_TOPIC}:{_NUMBER}": Route(snoozing.snooze, before_terms=True),
    "wake": Route(snoozing.end_snoozes, before_terms=True),
    "why": Route(why.explain),
    "meal": Route(entries.meal, before_terms=True),
    "insulin:(bolus|long_insulin)": Route(entries.ask_units, before_terms=True),
    rf"log:{_REF}:{_NUMBER}:({entries.PACKED_AMOUNTS})": Route(entries.confirm, before_terms=True),
    f"undo:{_REF}": Route(entries.undo, before_terms=True),
    "file:(MG_DL|MMOL_L|):(DAY_FIRST|MONTH_FIRST|)": Route(files.answer),
    f"report:{_NUMBER}": Route(reports.patient_report, for_guests=True),
    f"patients:{_NUMBER}": Route(reports.patients_page, for_guests=True),
    "settings": Route(settings.show_menu, for_guests=True),
    r"setting:(\w+)": Route(settings.ask, for_guests=True),
    r"setting:(\w+):(\S+)": Route(settings.choose, for_guests=True),
    f"invite:({'|'.join(Role)})": Route(access.invite),
    "uninvite": Route(access.cancel_invites, before_terms=True),
    f"share:{_NUMBER}": Route(access.turn_page, for_guests=True, before_terms=True),
    f"revoke:{_NUMBER}": Route(access.revoke, before_terms=True),
    f"leave:{_NUMBER}": Route(access.ask_to_leave, for_guests=True, before_terms=True),
    f"leave:{_NUMBER}:sure": Route(access.leave, for_guests=True, before_terms=True),
    f"delete:{_NUMBER}": Route(own_data.delete, before_sign_up=True),
}


def find(incoming: Incoming, question: Answer | None) -> tuple[Route, tuple[str, ...]]:
    """`question` is what the person was last asked to type, if they still may."""
    if incoming.tap_id:
        for pattern, route in BUTTONS.items():
            if match := re.fullmatch(pattern, incoming.text, re.ASCII):
                return route, match.groups("")
        return Route(guide.stale_button, before_sign_up=True), ()
    command, text = guide.command_in(incoming.text)
    if incoming.edited and (incoming.document or (command and command not in LOGGING_COMMANDS)):
        return Route(guide.ignore, before_sign_up=True), ()
    if incoming.document:
        return Route(files.receive), ()
    if command:
        return COMMANDS.get(command, Route(guide.unknown_command, for_guests=True)), (text,)
    if question and text and not incoming.edited:
        return Route(question, before_sign_up=True), (text,)  # it was asked by a route that they were allowed
    return Route(entries.free_text, before_terms=True), (text,)
