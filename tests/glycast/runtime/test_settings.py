import logging
import os

import pytest
from click.testing import CliRunner

from glycast.cli import main
from glycast.runtime import logs, settings


@pytest.fixture(autouse=True)
def bare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("GLYCAST_")]:
        monkeypatch.delenv(name)


def test_the_environment_wins_over_the_file(tmp_path, monkeypatch):
    (tmp_path / ".env").write_text("GLYCAST_PORT=1234\nGLYCAST_OPEN_SIGNUP=true\nGLYCAST_KAFKA=\nOTHER=1\n")
    monkeypatch.setenv("GLYCAST_PORT", "4321")
    loaded = settings.load()
    assert (loaded.port, loaded.open_signup, loaded.kafka) == (4321, True, None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("GLYCAST_PORT", "eighty"),
        ("GLYCAST_TELEGRAM_TOKEN", "hunter2"),
        ("GLYCAST_TELEGRAM_TOKN", "1:hunter2"),
        ("GLYCAST_DATABASE_URL", "mysql://me:hunter2@127.0.0.1/db"),
        ("GLYCAST_DATABASE_URL", "sqlite:///no/such/folder/glycast.db"),
        ("GLYCAST_PUBLIC_URL", "example.org"),
        ("GLYCAST_KAFKA", "no-port"),
        ("GLYCAST_SECRET_KEY", "hunter2"),
        ("GLYCAST_POPULATION", "nowhere"),
        ("GLYCAST_LOG_LEVEL", "loud"),
    ],
)
def test_a_wrong_setting_stops_start_up_with_one_line_that_names_it_and_no_secret(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    result = CliRunner().invoke(main, ["serve"])
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1
    assert name in line
    assert "hunter2" not in line


def test_the_log_keeps_no_message_of_a_library_or_an_exception(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    logs.configure("debug")
    for _ in range(3):
        logging.getLogger("httpx").warning("POST /bot1:hunter2/sendMessage")
    try:
        raise ValueError("glucose hunter2")
    except ValueError:
        logging.getLogger("stream.engine.transaction").exception("patient %d failed", 7)
    logging.captureWarnings(False)
    written = capsys.readouterr().err
    assert "patient 7 failed: ValueError at test_settings.py" in written
    assert written.count("httpx") == 1
    assert "hunter2" not in written
