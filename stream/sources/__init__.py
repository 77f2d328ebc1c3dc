"""Following a patient's Nightscout site, LibreLinkUp or Dexcom Share."""

from stream.sources.access import Access
from stream.sources.accounts import Account, DexcomAccount, LibreAccount, NightscoutSite
from stream.sources.connecting import connect
from stream.sources.health import Notify
from stream.sources.polling import run
from stream.sources.problems import Problem, SourceError

__all__ = [
    "Access",
    "Account",
    "DexcomAccount",
    "LibreAccount",
    "NightscoutSite",
    "Notify",
    "Problem",
    "SourceError",
    "connect",
    "run",
]
