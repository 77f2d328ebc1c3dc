"""The LibreLinkUp client, through pylibrelinkup."""

from collections.abc import Callable, Iterator
from http import HTTPStatus
from typing import Any, TypeVar
from uuid import UUID

import pylibrelinkup.pylibrelinkup as library
import requests
from msgspec.structs import replace
from pylibrelinkup import PyLibreLinkUp, exceptions
from pylibrelinkup.models.data import GlucoseMeasurement, Patient

from core.errors import InputError
from core.events import Event, Kind, checked
from stream.intake.sources.access import Access
from stream.intake.sources.accounts import LibreAccount
from stream.intake.sources.client import Fetched
from stream.intake.sources.problems import Problem, SourceError
from stream.intake.sources.relay import RelayedRequests, run_relayed

T = TypeVar("T")

FIRST_REGION = "us"  # it names the right one for any other account
NO_SUCH_WEARER = 4  # a `status` in the body

# The library has no session to configure: it calls `requests.get` and `requests.post` by these names.
vars(library)["requests"] = RelayedRequests


class LibreLinkUpClient:
    def __init__(self, account: LibreAccount, access: Access) -> None:
        self._account, self._access = account, access
        self._client = PyLibreLinkUp(account.email, account.password)
        self._client.api_url = access.libre_urls[FIRST_REGION]

    @property
    def label(self) -> str:
        return self._account.email

    async def verify(self) -> LibreAccount:
        """Fixes whose readings these are, so that someone who shares later can never be taken for them."""
        sharing = await self._request(self._client.get_patients)
        named = [each for each in sharing if _has_name(each, self._account.wearer)]
        if len(named) != 1:
            raise SourceError(Problem.SEVERAL_SHARE if named else Problem.NOBODY_SHARES)
        return replace(self._account, wearer=str(named[0].patient_id))

    async def fetch(self, since: int, now: int) -> Fetched:
        return await self._request(self._graph)

    def _graph(self) -> Fetched:
        # Not `latest()` and `graph()`: they ask twice, and reject a whole reply in which `glucoseAlarm` is set.
        reply = self._client._get_graph_data_json(UUID(self._account.wearer))
        if reply.get("status") == NO_SUCH_WEARER:
            raise SourceError(Problem.NOBODY_SHARES)
        current, graph = reply["data"]["connection"].get("glucoseMeasurement"), reply["data"].get("graphData")
        return Fetched(readings=list(_readings([current])), fillers=list(_readings(graph or [])))

    async def _request(self, call: Callable[[], T]) -> T:
        try:
            return await run_relayed(self._access.network, lambda: self._call_signed_in(call))
        except exceptions.AuthenticationError:
            raise SourceError(Problem.REFUSED) from None
        except (exceptions.TermsOfUseError, exceptions.PrivacyPolicyError, exceptions.EmailVerificationError):
            raise SourceError(Problem.NEEDS_CONSENT) from None
        except requests.HTTPError as error:
            raise SourceError(Problem.REFUSED if _is_unauthorised(error) else Problem.UNREACHABLE) from None
        except (exceptions.PyLibreLinkUpError, ValueError, LookupError, TypeError, AttributeError):
            raise SourceError(Problem.UNREADABLE) from None

    def _call_signed_in(self, call: Callable[[], T]) -> T:
        if self._client.token:
            try:
                return call()
            except requests.HTTPError as error:
                if not _is_unauthorised(error):
                    raise
                self._client.token = None
        try:
            self._client.authenticate()
        except exceptions.RedirectError as redirect:
            self._client.api_url = self._access.libre_urls[redirect.region.name.lower()]
            self._client.authenticate()
        return call()


def _is_unauthorised(error: requests.HTTPError) -> bool:
    return error.response is not None and error.response.status_code == HTTPStatus.UNAUTHORIZED


def _has_name(wearer: Patient, name: str) -> bool:
    return set(name.casefold().split()) <= set(f"{wearer.first_name} {wearer.last_name}".casefold().split())


def _readings(measurements: list[Any]) -> Iterator[Event]:
    for each in measurements:
        try:
            measured = GlucoseMeasurement.model_validate(each)
            # `factory_timestamp` is the one in UTC. A missing value reads as 0, which `checked` refuses.
            yield checked(int(measured.factory_timestamp.timestamp()), Kind.GLUCOSE, measured.value_in_mg_per_dl)
        except (ValueError, InputError):
            continue
