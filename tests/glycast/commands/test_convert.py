import subprocess
import sys

import pytest
from click.testing import CliRunner

from core.errors import InputError
from glycast.commands.convert import convert

DIARY = "time,glucose,raciones\n3/4/2024 8:00,25,2\noops,1,\n"


def run(*arguments):
    return CliRunner().invoke(convert, arguments, input=DIARY, catch_exceptions=False)


def test_events_go_to_standard_output_and_remarks_to_standard_error():
    result = run("-", "--timezone=europe/madrid", "--unit=MMOL/L", "--date-order=day-first", "--serving-grams=12")
    assert result.stdout.splitlines() == [
        "time,kind,value",
        "2024-04-03T08:00:00+02:00,carbs,24",
        "2024-04-03T08:00:00+02:00,glucose,450.4",
    ]
    assert "12 g each" in result.stderr
    assert "line 3: 'oops'" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-"], "add --date-order day-first or --date-order month-first"),
        (["-", "--date-order=day-first"], "add --unit mg/dL or --unit mmol/L"),
        (["-", "--timezone=Mars"], "not a time zone"),
        (["no-such-file.csv"], "no-such-file.csv: No such file"),
    ],
)
def test_a_refusal_names_the_flag_or_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        run(*arguments)


@pytest.mark.parametrize("grams", ["0", "nan", "1000"])
def test_an_impossible_serving_is_a_usage_error(grams):
    assert run("-", f"--serving-grams={grams}").exit_code == 2


def test_loading_the_command_does_not_import_numpy():
    code = "import sys, glycast.commands.convert; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
