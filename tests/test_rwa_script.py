import runpy

import pytest

from tests.support import ROOT

main = runpy.run_path(str(ROOT / "scripts/rwa.py"))["main"]


@pytest.fixture
def folder(tmp_path):
    """Six lightpaths between opposite corners of a square need three wavelengths, and two need one."""
    arcs = "".join(f"{node} {(node + step) % 4}\n" for node in range(4) for step in (1, 3))
    (tmp_path / "square.net").write_text(f"4 8\n{arcs}")
    (tmp_path / "six.trf").write_text("6\n" + "0 2\n" * 6)
    (tmp_path / "Z.two.trf").write_text("2\n" + "0 2\n" * 2)
    rows = "six.trf,square.net,3,4\nZ.two.trf,square.net,1,1\nabsent.trf,square.net,1,1\n"
    (tmp_path / "known.csv").write_text(f"file,network,bound,published\n{rows}")
    return tmp_path


def test_the_table_counts_by_set(folder, capsys):
    main([str(folder)])
    out, err = capsys.readouterr()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in out.splitlines() if "|" in line]
    table = {label: values for label, *values in cells}
    assert table[""] == ["set W", "set Z", "all"]
    assert table["proven optimal"] == table["known bound reached, with a checked certificate"] == list("112")
    assert table["below the published value"] == list("101")
    assert table["the same for the published values"] == ["33.33%", "0.00%", "16.67%"]
    assert out.startswith("six: 3, optimal")
    assert "1 files" in err


def test_a_subset(folder, capsys):
    main([str(folder), "--only", "Z.*", "--time-limit", "1"])
    assert "six" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("row", "message"),
    [("six.trf,square.net,4,4", "contradicts"), ("six.trf,square.net,many,4", "line 2"), ("", "no file")],
)
def test_a_wrong_list_is_refused(folder, row, message):
    (folder / "known.csv").write_text(f"file,network,bound,published\n{row}")
    with pytest.raises(SystemExit, match=message):
        main([str(folder)])
