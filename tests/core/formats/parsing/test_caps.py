import resource
import signal
import sys

import pytest

from core.formats.parsing import caps
from core.formats.parsing.limits import MEGABYTE, TooLarge


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped only on Linux")
def test_work_past_the_memory_cap_is_refused_and_the_cap_is_lifted(monkeypatch):
    monkeypatch.setattr(caps, "MAX_MEMORY_BYTES", 100 * MEGABYTE)
    before = resource.getrlimit(resource.RLIMIT_AS)
    with pytest.raises(TooLarge, match="100 MB of memory"):
        caps.run_capped(lambda: bytes(400 * MEGABYTE))
    assert resource.getrlimit(resource.RLIMIT_AS) == before
    assert len(caps.run_capped(lambda: bytes(MEGABYTE))) == MEGABYTE


def test_work_past_the_time_cap_is_stopped_even_if_it_catches_every_error(monkeypatch):
    def endless():
        while True:
            try:
                sum(range(100_000))
            except Exception:
                continue

    monkeypatch.setattr(caps, "MAX_CPU_SECONDS", 0.05)
    with pytest.raises(TooLarge, match="seconds"):
        caps.run_capped(endless)
    assert signal.getitimer(signal.ITIMER_PROF) == (0, 0)
