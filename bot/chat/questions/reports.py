"""/report, and a clinician's /patients."""

import re

from bot.chat.account.choices import weekday_name
from bot.chat.sharing.access import change_day_button
from bot.chat.turn import MisunderstoodError, Turn
from bot.delivery import posts
from bot.report import MOST_DAYS, USUAL_DAYS, clinic, send_report
from core.store import grants
from core.store.grants import Role
from stream.jobs.pool import WorkerContext


async def own_report(turn: Turn, text: str) -> None:
    typed = re.fullmatch(r"(\d{1,4}) ?(?:d|days?|d[ií]as?)?", text or str(USUAL_DAYS), re.IGNORECASE)
    if typed is None or not 1 <= int(typed[1]) <= MOST_DAYS:
        raise MisunderstoodError(
            turn.localizer.say("Give a number of days from 1 to {most}, like /report 30.", most=MOST_DAYS)
        )
    await _make(turn, turn.person.id, int(typed[1]))


async def patient_report(turn: Turn, patient_id: str) -> None:
    if not await turn.services.db.query(grants.exists, int(patient_id), turn.person.id, Role.CLINICIAN):
        raise MisunderstoodError(turn.localizer.say("That patient does not share their data with you."))
    await _make(turn, int(patient_id), USUAL_DAYS)


async def patients(turn: Turn, _text: str) -> None:
    localizer, held = turn.localizer, await turn.services.db.query(grants.held_by, turn.person.id)
    await patients_page(turn, "0")
    if any(grant.role is Role.CLINICIAN for grant in held):
        day = weekday_name(localizer, turn.person.preferences.summary_weekday)
        await turn.say(
            localizer.say("Your summary is on its way. It also comes every {day}.", day=day),
            [[change_day_button(localizer)]],
        )


async def patients_page(turn: Turn, page: str) -> None:
    turn.later(turn.services.pool.run, _queue_page, turn.person.id, int(page), turn.now)


async def _make(turn: Turn, patient_id: int, days: int) -> None:
    turn.later(turn.services.pool.run, send_report, patient_id, turn.person.id, days, turn.now)
    await turn.say(turn.localizer.count("Making the report of {n} day…", "Making the report of {n} days…", days))


def _queue_page(context: WorkerContext, clinician_id: int, page: int, now: int) -> None:
    summary = clinic.summary_posts(context, clinician_id, now, page)
    with context.db.write() as connection:
        for post in summary:
            posts.queue(connection, clinician_id, post, now)
