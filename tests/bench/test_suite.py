from pathlib import Path

import pytest

from fiberbench import InputError, InputWarning
from fiberbench.bench.suite import SHIPPED, collect, read_suite
from fiberbench.formats.instances import Flags


def test_a_grid_files_and_limits(cases):
    Path("suites").mkdir()
    Path("suites/s.toml").write_text(
        'algorithms = ["simple", "cover", "mine.py:f"]\ntime_limit = 3\n'
        '[[group]]\nfamilies = ["hub", "pack-nested"]\nwavelengths = [2, 3]\nseeds = [1, 2, 2]\n'
        '[[group]]\nfiles = "../cases/[67].json"\nlabel = "mine"\nalgorithms = "search"\ntime_limit = 9\n'
    )
    entries = collect([Path("suites/s.toml")], Flags(), {"seed": 5, "time_limit": None})
    assert [
        (case.family, settings.algorithms, settings.time_limit, settings.seed) for case, settings in entries
    ] == [
        *[("hub", ("simple", "suites/mine.py:f"), 3, 5)] * 4,
        *[("pack-nested", ("cover",), 3, 5)] * 4,
        *[("mine", ("search",), 9, 5)] * 2,
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time_limt = 3", "unknown key 'time_limt'; did you mean 'time_limit'"),
        ('[[group]]\nfamilies = "hub"\nlink = 3', "group 1: unknown key 'link'"),
        ('[[group]]\nfamilies = "hubb"', "unknown family"),
        ('[[group]]\nfamilies = "hub"\nlinks = "x"', "links must be a whole number"),
        ('[[group]]\nfamilies = "hub"\nalgorithms = [1]', "must be text"),
        ('[[group]]\nfiles = "none*"', "no file matches"),
        ("[[group]]", "needs `families` or `files`"),
        ("", "at least one"),
        ("[[", "not valid TOML"),
    ],
)
def test_a_bad_suite_is_named(tmp_path, content, message):
    (tmp_path / "s.toml").write_text(content)
    with pytest.raises(InputError, match=f"s.toml: .*{message}"):
        read_suite(tmp_path / "s.toml")


def test_what_a_folder_skips_is_said(cases):
    Path(cases, "notes.txt").write_text("to do")
    with pytest.warns(InputWarning, match="skipped .*notes.txt"):
        assert len(collect([Path(cases)], Flags(), {})) == 4


def test_the_long_suite_is_well_formed(monkeypatch):
    monkeypatch.setattr("fiberbench.bench.suite.cases_from", lambda origin, family: [origin])
    assert len(read_suite(SHIPPED / "long.toml")) > 1_000
