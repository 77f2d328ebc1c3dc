"""Starting to follow a source."""

from typing import assert_never
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from core.clock import UTC_ZONE
from core.errors import InputError
from core.store import sources, states
from core.store.database import Database
from stream.engine import UNKNOWN_PATIENT
from stream.sources.access import Access
from stream.sources.accounts import Account, DexcomAccount, LibreAccount, NightscoutSite, seal, service_of
from stream.sources.dexcom import DexcomFollower
from stream.sources.follower import Follower
from stream.sources.librelinkup import LibreFollower
from stream.sources.nightscout import NightscoutFollower
from stream.sources.problems import Problem, SourceError


async def connect(db: Database, access: Access, patient_id: int, account: Account, now: int) -> None:
    """Store the account if it works, in place of any other of its kind. Otherwise raise SourceError."""
    if access.key is None:
        raise SourceError(Problem.NO_KEY)
    follower = follower_of(account, access, UTC_ZONE)
    sealed = seal(await follower.verify(), access.key)

    def store(connection: Connection) -> None:
        if not states.lock(connection, [patient_id]):
            raise InputError(UNKNOWN_PATIENT)
        sources.put(connection, patient_id, service_of(account), follower.label, sealed, now)

    await db.change(store)


def follower_of(account: Account, access: Access, zone: ZoneInfo) -> Follower:
    """`zone` is for times that a site holds without an offset."""
    match account:
        case NightscoutSite():
            return NightscoutFollower(account, access.network, zone)
        case LibreAccount():
            return LibreFollower(account, access)
        case DexcomAccount():
            return DexcomFollower(account, access)
    assert_never(account)
