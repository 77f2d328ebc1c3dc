import re
import subprocess
import sys

from tests.processes import environment


def test_the_demo_shows_an_explained_alert_and_leaves_the_report_whatever_the_settings_say(tmp_path):
    demo = [sys.executable, "-m", "glycast", "demo"]
    env = environment(database_url="sqlite:///real.db")
    done = subprocess.run(demo, cwd=tmp_path, env=env, capture_output=True, text=True, check=False, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    assert "SIMULATED" in done.stdout
    assert re.search(r"is usually around \d\d:\d\d\.\n +Chance of .*\n +Why: ", done.stdout)
    treated, over = done.stdout.index("Logged a low treatment"), done.stdout.index("The low is over")
    assert treated < over < re.search(r"Sam: [\d.]+u", done.stdout).start()
    assert [path.name for path in tmp_path.iterdir()] == ["demo-output"]
    assert (tmp_path / "demo-output/meal.png").exists()
    assert list(tmp_path.glob("demo-output/glycast-*"))
