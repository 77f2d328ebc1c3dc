"""Inviting a clinician or a follower, and what happens when they accept."""

from sqlalchemy import Connection

from bot import posts
from bot.chat.context import ChatContext
from bot.chat.sharing.connections import connections_of
from bot.chat.sharing.overview import show_overview
from bot.posts import Button, Post
from bot.wording.access import ROLE_NAMES
from bot.wording.localizer import Localizer, translatable
from bot.wording.weekdays import weekday_name
from core.clock import DAY
from core.store import grants, invites, people
from core.store.grants import Role
from core.store.invites import Invite
from core.store.people import Person

INVITE_DAYS = 3
_INVITATIONS = {
    Role.CLINICIAN: translatable(
        "{name} invites you to get their weekly glucose summary and reports from Glycast:\n{link}"
    ),
    Role.FOLLOWER: translatable(
        "{name} invites you to be told by Glycast of their urgent lows and lost readings:\n{link}"
    ),
}


async def invite(chat: ChatContext, role: str) -> None:
    localizer, offer = chat.localizer, Invite(chat.person.id, Role(role))
    token = await chat.services.db.change(invites.add, offer, chat.now, INVITE_DAYS * DAY)
    how = translatable(
        "Forward the next message to that person only. It works once, within {days} days, and I will tell you who "
        "used it."
    )
    await chat.show(localizer.say(how, days=INVITE_DAYS))
    await chat.say(localizer.say(_INVITATIONS[Role(role)], name=chat.person.name, link=chat.client.invite_link(token)))


async def cancel_invites(chat: ChatContext) -> None:
    await chat.services.db.change(invites.cancel, chat.person.id, chat.now)
    await show_overview(chat, news=chat.localizer.say("Your unused invites no longer work."))


def grant_access(connection: Connection, invite: Invite, viewer: Person, now: int) -> None:
    """Give what a patient's invite promised, and tell the patient who took it."""
    if invite.patient_id is None or invite.role is None or not (patient := people.by_id(connection, invite.patient_id)):
        return
    grants.add(connection, patient.id, viewer.id, invite.role, now)
    localizer = Localizer.of(patient.preferences)
    text = localizer.say(
        "{name} accepted your invite, as your {role}.", name=viewer.name, role=localizer.say(ROLE_NAMES[invite.role])
    )
    remove = Button(localizer.say("Wrong person: remove"), f"revoke:{viewer.id}")
    posts.queue(connection, patient.id, Post(text, ((remove,),)), now)


async def welcome(chat: ChatContext, patient_id: int | None = None) -> None:
    """Tell someone who accepted an invite what they will get: of that patient, or of all."""
    localizer, paragraphs, buttons = chat.localizer, [], []
    for held, patient in await chat.services.db.query(connections_of, chat.person.id):
        if held.viewer_id != chat.person.id or patient_id not in (None, patient.id):
            continue
        if held.role is Role.FOLLOWER:
            text = translatable(
                "You now follow {name}. I will write if they have an urgent low or their readings stop, so leave this "
                "chat's notifications on."
            )
        else:
            text = translatable(
                "{name} is now one of your patients. Every {day} you get one summary of them all, with a button for "
                "each report. /patients gives it at any time."
            )
            buttons = [Button(localizer.say("See it now"), "patients:0"), change_day_button(localizer)]
        paragraphs.append(
            localizer.say(text, name=patient.name, day=weekday_name(localizer, chat.person.preferences.summary_weekday))
        )
    await chat.say("\n\n".join(paragraphs) or localizer.say("Nobody shares their data with you."), [buttons])


def change_day_button(localizer: Localizer) -> Button:
    return Button(localizer.say("Change the day"), "setting:summary_weekday")
