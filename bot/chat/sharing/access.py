"""/share: inviting a clinician or a follower, seeing who has access, and ending it from either side."""

from sqlalchemy import Connection

from bot.chat.account.choices import weekday_name
from bot.chat.turn import Turn, cancel_button
from bot.delivery import posts
from bot.delivery.posts import Button, Post
from bot.wording.localizer import Localizer, translatable
from core.clock import DAY, local
from core.store import grants, invites, people
from core.store.grants import Grant, Role
from core.store.invites import Invite
from core.store.people import Person

INVITE_DAYS = 3
ROWS_A_PAGE = 10

_ROLES = {Role.CLINICIAN: translatable("clinician"), Role.FOLLOWER: translatable("follower")}
_INVITATIONS = {
    Role.CLINICIAN: translatable(
        "{name} invites you to get their weekly glucose summary and reports from Glycast:\n{link}"
    ),
    Role.FOLLOWER: translatable(
        "{name} invites you to be told by Glycast of their urgent lows and lost readings:\n{link}"
    ),
}


def invite_link(username: str, token: str) -> str:
    return f"https://t.me/{username}?start={token}"


async def overview(turn: Turn, _text: str = "", page: int = 0, news: str = "") -> None:
    localizer, me = turn.localizer, turn.person.id
    access = await turn.services.db.query(_access, me)
    first = min(page, max(len(access) - 1, 0) // ROWS_A_PAGE) * ROWS_A_PAGE
    lines, rows, heading = [news] if news else [], [], ""
    if not turn.sign_up.guest and not any(grant.patient_id == me for grant, _ in access):
        lines += ["", localizer.say("Nobody else can see your data.")]
    for grant, other in access[first : first + ROWS_A_PAGE]:
        title, button = (
            localizer.say("Shared with you:"),
            Button(localizer.say("Leave {name}", name=other.name), f"leave:{other.id}"),
        )
        if grant.patient_id == me:
            title, button = (
                localizer.say("You share with:"),
                Button(localizer.say("Remove {name}", name=other.name), f"revoke:{other.id}"),
            )
        lines += [] if title == heading else ["", heading := title]
        lines.append(_line(localizer, grant, other))
        rows += [] if [button] in rows else [[button]]
    if len(access) > ROWS_A_PAGE:
        more = first + ROWS_A_PAGE < len(access)
        rows.append(
            [
                Button(
                    localizer.say("Next →") if more else localizer.say("← Back"),
                    f"share:{more and first // ROWS_A_PAGE + 1:d}",
                )
            ]
        )
    if turn.sign_up.guest:
        lines += [] if access else ["", localizer.say("Nobody shares their data with you.")]
    else:
        lines += [
            "",
            localizer.say(
                "A clinician gets a weekly summary and your reports. A follower, such as a parent, is told of urgent "
                "lows and lost readings."
            ),
        ]
        rows.append(
            [
                Button(localizer.say("Invite a clinician"), f"invite:{Role.CLINICIAN}"),
                Button(localizer.say("Invite a follower"), f"invite:{Role.FOLLOWER}"),
            ]
        )
        if waiting := await turn.services.db.query(invites.count_open, me, turn.now):
            rows.append(
                [Button(localizer.count("Cancel {n} unused invite", "Cancel {n} unused invites", waiting), "uninvite")]
            )
    await turn.show("\n".join(lines).strip(), rows)


async def turn_page(turn: Turn, page: str) -> None:
    await overview(turn, page=int(page))


async def invite(turn: Turn, role: str) -> None:
    localizer, offer = turn.localizer, Invite(turn.person.id, Role(role))
    token = await turn.services.db.change(invites.add, offer, turn.now, INVITE_DAYS * DAY)
    how = translatable(
        "Forward the next message to that person only. It works once, within {days} days, and I will tell you who "
        "used it."
    )
    await turn.show(localizer.say(how, days=INVITE_DAYS))
    await turn.say(
        localizer.say(_INVITATIONS[Role(role)], name=turn.person.name, link=invite_link(turn.client.username, token))
    )


async def cancel_invites(turn: Turn) -> None:
    await turn.services.db.change(invites.cancel, turn.person.id, turn.now)
    await overview(turn, news=turn.localizer.say("Your unused invites no longer work."))


def grant(connection: Connection, invite: Invite, viewer: Person, now: int) -> None:
    """Give what a patient's invite promised, and tell the patient who took it."""
    if invite.patient_id is None or invite.role is None or not (patient := people.by_id(connection, invite.patient_id)):
        return
    grants.add(connection, patient.id, viewer.id, invite.role, now)
    localizer = Localizer.of(patient.preferences)
    text = localizer.say(
        "{name} accepted your invite, as your {role}.", name=viewer.name, role=localizer.say(_ROLES[invite.role])
    )
    remove = Button(localizer.say("Wrong person: remove"), f"revoke:{viewer.id}")
    posts.queue(connection, patient.id, Post(text, ((remove,),)), now)


async def welcome(turn: Turn, patient_id: int | None = None) -> None:
    """Tell someone who accepted an invite what they will get: of that patient, or of all."""
    localizer, paragraphs, buttons = turn.localizer, [], []
    for held, patient in await turn.services.db.query(_access, turn.person.id):
        if held.viewer_id != turn.person.id or patient_id not in (None, patient.id):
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
            localizer.say(text, name=patient.name, day=weekday_name(localizer, turn.person.preferences.summary_weekday))
        )
    await turn.say("\n\n".join(paragraphs) or localizer.say("Nobody shares their data with you."), [buttons])


def change_day_button(localizer: Localizer) -> Button:
    return Button(localizer.say("Change the day"), "setting:summary_weekday")


async def revoke(turn: Turn, viewer_id: str) -> None:
    notice = translatable(
        "{name} no longer shares their data with you. You will get no more alerts or reports about them."
    )
    viewer = await turn.services.db.change(_end, turn.person, int(viewer_id), turn.person.id, notice, turn.now)
    await overview(turn, news=turn.localizer.say("{name} no longer has access.", name=viewer.name) if viewer else "")


async def ask_to_leave(turn: Turn, patient_id: str) -> None:
    localizer, access = turn.localizer, await turn.services.db.query(_access, turn.person.id)
    names = [other.name for held, other in access if held.patient_id == other.id == int(patient_id)]
    if not names:
        return await overview(turn)
    question = localizer.say("Stop hearing about {name}? Only a new invite from them brings it back.", name=names[0])
    return await turn.show(
        question, [[Button(localizer.say("Yes, leave"), f"leave:{patient_id}:sure"), cancel_button(localizer)]]
    )


async def leave(turn: Turn, patient_id: str) -> None:
    notice = translatable("{name} has left, and gets no more alerts or reports about you.")
    patient = await turn.services.db.change(_end, turn.person, int(patient_id), int(patient_id), notice, turn.now)
    await overview(
        turn, news=turn.localizer.say("You no longer hear about {name}.", name=patient.name) if patient else ""
    )


def say_farewell(connection: Connection, person_id: int, now: int) -> None:
    """Before someone is erased: nobody may go on counting on alerts that will not come. No name outlives them."""
    text = translatable("Someone you were linked with has deleted their Glycast account. /share shows who is left.")
    for other in {other.id: other for _, other in _access(connection, person_id)}.values():
        posts.queue(connection, other.id, Post(Localizer.of(other.preferences).say(text)), now)


def _end(connection: Connection, me: Person, other_id: int, patient_id: int, notice: str, now: int) -> Person | None:
    """End the access to that patient's data between the two, and tell the other. None if there was none."""
    for held, other in _access(connection, me.id):
        if (other.id, held.patient_id) == (other_id, patient_id):
            grants.revoke(connection, held.patient_id, held.viewer_id, now)
            posts.queue(connection, other.id, Post(Localizer.of(other.preferences).say(notice, name=me.name)), now)
            return other
    return None


def _access(connection: Connection, person_id: int) -> list[tuple[Grant, Person]]:
    """The grants that the person gave, then those that they hold, each with the other party."""
    given = [(each, each.viewer_id) for each in grants.given_by(connection, [person_id])]
    linked = given + [(each, each.patient_id) for each in grants.held_by(connection, person_id)]
    others = people.matching(connection, people.table.c.id.in_([other_id for _, other_id in linked]))
    by_id = {person.id: person for person in others}
    return [(each, by_id[other_id]) for each, other_id in linked if other_id in by_id]


def _line(localizer: Localizer, held: Grant, other: Person) -> str:
    since, role = localizer.date(local(held.granted_at, localizer.zone).date()), localizer.say(_ROLES[held.role])
    if held.patient_id == other.id:
        return "• " + localizer.say(
            "{name}: you have been their {role} since {date}", name=other.name, role=role, date=since
        )
    line = "• " + localizer.say("{name}, {role} since {date}", name=other.name, role=role, date=since)
    return line + " " + localizer.say("(has blocked me, so gets nothing)") if other.blocked else line
