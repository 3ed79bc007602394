"""Uses every public name and flag of 0.1.0. It runs in a copy of this folder, and must never need an edit."""

import contextlib
import dataclasses
import io
import json
import sys
import warnings

import numpy as np

import fiberbench
from fiberbench import CannotPack, InputError, InputWarning, Instance, InvalidPlan, Plan, Result, approx
from fiberbench.cli import main


def command(line, expected=0):
    sys.argv = ["fiberbench", *line.split()]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            main()
        except SystemExit as ending:
            code = ending.code or 0
    assert code == expected, (line, code, out.getvalue())
    return out.getvalue()


def raises(kind, work):
    try:
        work()
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__}")


details = {
    "links": 3,
    "lengths": [10.5, 20, 30],
    "nodes": list("ABCD"),
    "ids": ["=a", "b", "c"],
    "name": "line",
}
line = Instance.line([[1, 2, 3], [2, 3], [3, 3, 2]], wavelengths=2, fibers=[[1, 3], [1, 2]], **details)
assert (
    line == Instance("line", line.demands, 2, fibers=line.fibers, **details) == fiberbench.read("line.json")
)
assert (line.topology, line.links, line.wavelengths, line.is_ring, line.lightpath_count) == (
    "line",
    3,
    2,
    False,
    6,
)
assert (line.nodes, line.ids, line.name, line.lengths[0]) == (tuple("ABCD"), ("=a", "b", "c"), "line", 10.5)
assert (line.lightpaths.shape, line.given_fibers.tolist()) == ((6, 2), [[1, 3], [1, 2]])
assert (line.required_wavelengths(), line.scale, line.total_units, line.to_length(1500)) == (
    2,
    1000,
    60500,
    1.5,
)
assert (line.span_units(line.demands)[0], line.position(np.array([1]))[0]) == (30500, 10500)
assert line.describe_demand(2).startswith("demand 2")
assert dataclasses.replace(line, wavelengths=3).wavelengths == 3
ring = Instance.ring(np.array([[3, 1], [1, 2]]), 2, links=3)

seen = []
options = {"time_limit": 20, "seed": 1, "threads": 1, "progress": lambda value, bound: seen.append(value)}
result = fiberbench.solve(line, algorithm="auto", **options)
assert isinstance(result, Result)
assert (result.value, result.lower_bound, result.optimal, result.gap, seen[-1]) == (121, 121, True, 0, 121)
assert (result.algorithm, result.problem, result.interrupted) == ("auto", "minimize", False)
assert result.bound_reason
assert result.seconds >= 0
assert result.to_dict().keys() - result.summary().keys() == {"fibers", "assignments"}
assert Result("mine", result.plan, 121, 121, True, 0.1, "why", False).optimal
assert Plan(result.plan.fibers, result.plan.assignments, problem="minimize", wavelengths=2) == result.plan
for name, keywords in [
    ("search", {"iterations": 2}),
    ("boxing", {"epsilon": 0.5}),
    ("milp", {"solver": "HiGHS"}),
    *(
        (each, {})
        for each in ("simple", "first-fit", "greedy-tracking", "cpsat", "textbook", "mine.py:solve")
    ),
    (lambda instance: range(6), {}),
]:
    assert fiberbench.solve(line, name, **keywords).value >= 121
for name in ("cover", "cpsat", "auto"):
    assert fiberbench.pack(line, name, wavelengths=3, **options).value == 3
assert fiberbench.pack(instance=line, algorithm="milp", solver="HiGHS").plan.problem == "pack"

for algorithm in (approx.simple, approx.boxing, approx.first_fit, approx.greedy_tracking):
    assert fiberbench.verify(instance=line, plan=algorithm(instance=line)) >= 121
assert fiberbench.verify(line, approx.boxing(line, epsilon=1)) >= 121
assert fiberbench.verify(ring, approx.simple_ring(instance=ring)) >= 3
assert fiberbench.verify(line, approx.cover(instance=line)) == 3

assert raises(InvalidPlan, lambda: fiberbench.verify(line, Plan([], []))).rule == "count"
assert isinstance(
    raises(CannotPack, lambda: fiberbench.pack(Instance.line([[1, 2]], fibers=[[1, 1]]))), InputError
)
with warnings.catch_warnings(action="error", category=InputWarning):
    raises(InputWarning, lambda: Instance.line([[1, 1]], lengths=[1.00001]))

flags = {"network": "branching.csv", "fibers": "fibers.csv", "route": "shortest", "encoding": "windows-1250"}
assert (
    fiberbench.read(
        path="demands.csv", wavelengths=2, corridor=["Ash", "Box", "Cherry", "Date"], **flags
    ).links
    == 3
)
assert fiberbench.read("jobs.txt", 2, unit_size=True).lightpath_count == 3
made = fiberbench.generate(family="ring-hub", links=6, demands=12, wavelengths=2, seed=1)
fiberbench.write(instance=made, path="made.json")
assert fiberbench.read("made.json") == made == fiberbench.read("ring.json")
for suffix in ("json", "csv", "xlsx"):
    fiberbench.write_plan(instance=line, result=result, path=f"new.{suffix}")
    assert fiberbench.read_plan(path=f"new.{suffix}") == result.plan
    assert fiberbench.verify(line, fiberbench.read_plan(f"plan.{suffix}")) == 121
    assert fiberbench.verify(line, fiberbench.read_plan(f"packing.{suffix}", line)) == 3
    for kind in ("plan", "packing"):
        assert command(f"verify line.json {kind}.{suffix}").startswith("valid")
    assert "96" in command(f"verify demands.csv ring-plan.{suffix} --network links.csv -w 2")

READING = (
    "--network branching.csv --corridor Ash,Box,Cherry,Date --fibers fibers.csv --route shortest --unit-size"
)
TABLE = f"demands.csv {READING} --encoding windows-1250"
assert fiberbench.__version__ in command("--version")
assert "solve" in command("-h")
assert "greedy-tracking" in command("list")
printed = command(
    f"solve {TABLE} --wavelengths 2 --algorithm milp --solver HiGHS --threads 1 --output a.json --json"
)
assert json.loads(printed)["value"] == 121
command("solve line.json -w 3 -a search --iterations 2 --seed 2 --time-limit 9 -o b.csv")
command("solve line.json -a boxing --epsilon 0.5")
command(f"pack {TABLE} -a milp --solver HiGHS --threads 1 --seed 1 --time-limit 9 -w 4 -o c.xlsx --json")
command("pack line.json --algorithm auto --wavelengths 2 --output d.json", expected=1)
command(f"verify {TABLE} a.json --wavelengths 2")
command("verify ring.json plan.json", expected=1)
command("solve absent.json", expected=2)
command(f"plot {TABLE} a.json -w 2 -o a.png")
command("plot line.json --algorithm simple --wavelengths 2 --time-limit 1 --output a.svg")
command(f"export {TABLE} -w 2 --model textbook -o a.lp")
command("export line.json --wavelengths 2 --pack --output a.mps")
command("generate gap --links 5 --demands 9 --wavelengths 2 --seed 1 --output gap.json")
command("worst -a simple -o hard.json --topology ring -w 2 --lightpaths 6 --time-limit 0.2 --seed 1 --claim")
command("worst --algorithm cover --output hard.json --topology crossing --wavelengths 1 --time-limit 0.2")
command(
    f"bench {TABLE} -w 2 -a boxing --algorithm search --epsilon 1 --iterations 1 --seed 1 "
    "--time-limit 9 --out one"
)
command("bench suite.toml --out again --fresh --jobs 1")
assert "--scheduler" in command("bench --help")
assert "passed" in command("check again --baseline run")
assert "passed" in command("check run --baseline run")
