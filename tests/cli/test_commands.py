import json
import subprocess
import sys
from pathlib import Path

import pytest

from fiberbench import __version__
from fiberbench.solving.catalog import ALGORITHMS

GAP = '{"demands": [[1, 5], [1, 3], [3, 5]], "wavelengths": 2}'


def test_solve_says_what_a_person_wants_to_know(cli):
    Path("gap.json").write_text(GAP)
    code, out, _ = cli("solve", "gap.json", "-a", "simple")
    assert code == 0
    for words in ("length 8", "lower bound 6", "gap 33.33%", "optimal not proven", "fibers 2", "1 1-5 5"):
        assert words in " ".join(out.split())
    assert "yes, proven" in cli("solve", "gap.json")[1]
    assert json.loads(cli("solve", "gap.json", "-w", 3, "--json")[1])["value"] == 5


def test_json_is_alone_on_standard_output(cli):
    Path("gap.json").write_text(GAP)
    Path("loud.py").write_text(
        "print('hello')\ndef solve(instance):\n    print('again')\n    return [0, 1, 2]\n"
    )
    _, out, err = cli("solve", "gap.json", "-a", "loud.py:solve", "--json", "-o", "plan.json")
    assert json.loads(out) == json.loads(Path("plan.json").read_text())
    assert "again" in err


def test_verify_answers_with_its_exit_code(cli):
    Path("gap.json").write_text(GAP)
    cli("solve", "gap.json", "-o", "plan.json")
    assert cli("verify", "gap.json", "plan.json")[0] == 0
    code, _, err = cli("verify", "gap.json", "plan.json", "-w", 1)
    assert (code, "wavelength range" in err) == (1, True)
    assert cli("verify", "gap.json", "gap.json")[0] == 2


def test_pack_answers_yes_no_or_undecided(cli):
    cli("generate", "pack-planted", "--demands", 400, "-o", "a.json")
    assert cli("pack", "a.json", "-w", 4, "-o", "yes.csv")[0] == cli("verify", "a.json", "yes.csv")[0] == 0
    code, out, _ = cli("pack", "a.json", "-w", 3, "-o", "no.json")
    assert (code, "is used by" in out, Path("no.json").exists()) == (1, True, False)
    assert cli("pack", "a.json", "-w", 4, "-a", "cover")[0] == 3
    Path("b.json").write_text('{"demands": [[1, 3]], "fibers": [[1, 2]]}')
    assert cli("pack", "b.json")[::2] == (
        1,
        "cannot be packed: demand 1 [1, 3] lies inside none of the given fibers\n",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve none.json", "none.json: cannot be read"),
        ("solve . ", "cannot be read"),
        ("solve d.csv", "d.csv: the number of wavelengths is missing"),
        ("solve d.csv -w 0", "at least 1"),
        ("solve d.csv -w 2 -o d.csv", "never overwritten"),
        ("solve d.csv -w 2 -o nowhere/plan.json", "does not exist"),
        ("solve d.csv -w 2 -o plan.txt", "must end in"),
        ("solve d.csv -w 2 --route back", "unknown route"),
        ("pack d.csv", "needs fibers"),
        ("export d.csv -w 3 --model pairing -o m.lp", "2 wavelengths"),
        ("plot d.csv -o p.gif", "must end in"),
        ("generate uniform --links 0 -o a.json", "links"),
        ("bench d.csv -w 2 -a cover", "none of the algorithms"),
        ("bench d.csv -w 2 -a d.py:f", "no such file"),
        ("bench d.csv -w 2 --out d.csv", "cannot be used"),
        ("bench -w 2", "a suite sets its own"),
        ("check a --baseline b", "ratios.csv"),
        ("worst -a cpsat -o a.json", "is exact"),
        ("worst -a simple --topology knot -o a.json", "unknown topology"),
    ],
)
def test_bad_usage_is_refused_before_any_solving(cli, monkeypatch, arguments, message):
    monkeypatch.setattr("fiberbench.solving.api._run", None)
    Path("d.csv").write_text("first,last\n1,2\n")
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_list_and_version(cli):
    out = cli("list")[1]
    assert all(row.name in out for row in ALGORITHMS)
    assert cli("--version")[1] == f"fiberbench {__version__}\n"


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fiberbench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout
    assert "numpy" not in done.stderr
