import subprocess
import sys

import pytest

from tests.processes import environment

SCRIPT = """
import logging, sys, warnings
from glycast.runtime import logs
logs.configure(sys.argv[1])
logging.getLogger("core").info("started")
logging.getLogger("library").info("54 mg/dL")
logging.getLogger("library").warning("54 mg/dL")
warnings.warn("54 mg/dL")
logging.getLogger("library").error("54 mg/dL")
"""


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        ("info", ["INFO core", "WARNING library", "WARNING py.warnings", "ERROR library"]),
        ("error", ["ERROR library"]),
    ],
)
def test_the_level_applies_to_libraries_too_and_their_text_is_left_out(level, expected):
    command = [sys.executable, "-c", SCRIPT, level]
    log = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True).stderr
    assert [" ".join(line.split()[2:4]) for line in log.splitlines()] == expected
    assert "mg/dL" not in log
