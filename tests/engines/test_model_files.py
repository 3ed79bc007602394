import re
import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest

from fiberbench import Instance, generate
from fiberbench.engines.model_files import lp_lines, mps_lines
from fiberbench.engines.program import Builder, Terms
from fiberbench.errors import InputWarning
from fiberbench.formats.models import write_model
from tests import support


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("model", [None, "start-grouped", "textbook"])
def test_a_solver_that_reads_the_export_finds_the_optimum(tmp_path, suffix, model):
    instances = [
        support.random_instance(seed, each, most_demands=5) for seed in range(9) for each in ("line", "ring")
    ]
    cases = [(instance, "minimize", support.least_fiber(instance)) for instance in instances]
    if model != "textbook":
        cases += [
            (*case[:1], kind, case[1])
            for kind in ("minimize", "pack")
            for case in support.known_cases(kind)[::12]
        ]
    for instance, problem, optimum in cases:
        write_model(instance, problem, model, tmp_path / f"model{suffix}")
        assert optimum_of(tmp_path / f"model{suffix}") == pytest.approx(optimum)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK")
@pytest.mark.parametrize(("suffix", "flag"), [(".mps", "--mps"), (".mps", "--freemps"), (".lp", "--lp")])
def test_glpk_reads_the_export(tmp_path, suffix, flag):
    lone = Instance.line([[1, 3]], 2)  # its model has no rows
    for instance, optimum in [(generate("gap", links=5), 8), (lone, 3)]:
        write_model(instance, "minimize", None, path := tmp_path / f"model{suffix}")
        subprocess.run(["glpsol", flag, path, "-o", tmp_path / "out"], check=True, capture_output=True)
        assert f"OBJ = {optimum} " in (tmp_path / "out").read_text()


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_the_export_keeps_every_digit(tmp_path, suffix):
    instance = Instance.line([[1, 1]], 3, lengths=[987_654_321_098.765])
    write_model(instance, "minimize", None, path := tmp_path / f"model{suffix}")
    assert Fraction("987654321098.765") in map(Fraction, re.findall(r"\d+\.\d+", path.read_text()))
    assert optimum_of(path) == 987_654_321_098.765


def test_the_export_says_when_doubles_cannot_hold_the_optimum(tmp_path):
    instance = Instance.line([[1, 10**10, 10**6]], 1)
    with pytest.warns(InputWarning, match="may round"):
        write_model(instance, "minimize", None, tmp_path / "model.lp")


@pytest.mark.parametrize(("suffix", "lines"), [(".mps", mps_lines), (".lp", lp_lines)])
@pytest.mark.parametrize(("cost", "optimum"), [("1", 2), ("-1", -4)])
def test_two_sided_rows_repeated_columns_and_fractions(tmp_path, suffix, lines, cost, optimum):
    builder = Builder()
    whole, half = builder.variables("x", 1, 9, lower=-5), builder.variables("y", 1, 1, is_whole=False)
    builder.rows(1, Terms(0, whole), Terms(0, whole), lower=3, upper=9)
    builder.rows(1, Terms(0, half, 2), lower=1, upper=1)
    (path := tmp_path / f"model{suffix}").write_text("\n".join(lines(builder.build(), [cost, "0"])) + "\n")
    assert optimum_of(path) == optimum
