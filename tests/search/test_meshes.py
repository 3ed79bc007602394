import csv

import numpy as np
import pytest

from fiberbench import generate, read, solve
from fiberbench.graphs.choices import choices_with
from fiberbench.runtime.deadline import Deadline
from fiberbench.search.chance import seeded
from fiberbench.search.meshes.fibers.recolor import Coloring
from fiberbench.search.meshes.fibers.swaps import swaps_of
from fiberbench.solving.posing import pose
from tests import mesh_support as support
from tests.support import ROOT

REAL = ROOT / "instances/meshes"
KNOWN = {row["file"]: row for row in csv.DictReader((REAL / "known.csv").read_text().splitlines())}


def test_real_meshes_meet_the_load_bound_on_their_stated_routes():
    for file, row in KNOWN.items():
        result = solve(read(REAL / file), "search", iterations=300)
        assert (result.value, result.optimal) == (int(row["fixed_optimum"]), True)


def test_free_routes_reach_the_proven_optimum_of_a_real_mesh():
    result = solve(read(REAL / "polska-w40.json").replace(routes=None), "search", iterations=10_000)
    assert result.value == int(KNOWN["polska-w40.json"]["free_bound"])


def test_search_finds_nearly_all_known_optima():
    cases = [(mesh, optimum) for mesh, problem, optimum in support.known_cases() if problem == "minimize"]
    assert sum(solve(mesh, "search", iterations=200).value > optimum for mesh, optimum in cases) <= 1


def test_search_keeps_every_rule():
    for seed in range(60):
        mesh = support.random_mesh(seed, most_nodes=7, most_demands=15, most_count=5)
        result = solve(mesh, "search", iterations=150)
        assert support.is_valid(mesh, result.plan)
        assert result.value <= solve(mesh, "first-fit").value


@pytest.mark.parametrize("family", ["torus", "mesh-free"])
def test_the_seed_and_the_iterations_decide_the_plan(family):
    mesh = generate(family, links=32, demands=300)
    first, again, other = (solve(mesh, "search", iterations=500, seed=seed) for seed in (1, 1, 2))
    assert first.plan == again.plan != other.plan


def test_long_routes_meet_the_load_bound_by_trading_wavelengths():
    assert (
        solve(generate("mesh", links=400, demands=20_000, wavelengths=80), "search", iterations=3_000).gap
        < 0.001
    )


@pytest.mark.parametrize("family", ["mesh", "mesh-free"])
def test_the_tables_stay_true_through_moves_and_trades(family):
    race = pose(generate(family, links=40, demands=900, wavelengths=5), "minimize").open_race(
        Deadline(), None
    )
    traffic, (wavelength, routes) = race.traffic, race.best
    coloring = Coloring(traffic, *choices_with(traffic, routes), wavelength)
    assert coloring.lighting.routes == routes
    if not traffic.has_free_routes:
        coloring.swaps = swaps_of(traffic.routes, coloring.route, traffic.links, 0)
        assert len(coloring.swaps.pairs) > 1_000
    fibers = coloring.fibers * 3 // 4
    over, _ = coloring.settle(fibers, 20, seeded(0))
    usage = coloring.lighting.usage(traffic.links, 5)
    assert np.array_equal(usage, coloring.usage)
    assert over == np.maximum(usage - fibers[:, None], 0).sum() > 0
