import subprocess
import sys

from tests.processes import environment


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "glycast", "--help"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "pandas", "sqlalchemy", "aiohttp", "telegram", "pydantic", "babel"}
