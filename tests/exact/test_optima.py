"""Each model on each engine, against brute force and known optima. No heuristic helps here."""

import numpy as np
import pytest

from fiberbench import Instance, generate, pack, solve, verify
from fiberbench.engines.engine import Engine
from fiberbench.exact.spans import attempts, pairing_windows
from fiberbench.exact.spans.methods import best_model, solve_exactly, solve_pairing
from fiberbench.exact.spans.pairing import Pairing
from fiberbench.exact.spans.parts import bound_by_windows
from fiberbench.exact.spans.start_grouped import StartGrouped
from fiberbench.exact.spans.textbook import Textbook
from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, colored, plan_of, trim
from fiberbench.intervals.packing import packed_plan, packing_of
from fiberbench.intervals.spans import spans_of
from fiberbench.model import Bound
from fiberbench.race import LengthRace, PackingRace
from fiberbench.runtime.deadline import Deadline
from tests import support

ENGINES = pytest.mark.parametrize("engine", [Engine("cpsat"), Engine("pulp")], ids=str)


def poor_race(instance):
    """From a fiber for each lightpath, and with no bound."""
    spans = spans_of(instance)
    alone = Channels(np.arange(len(spans)), np.zeros(len(spans), dtype=np.int64))
    race = LengthRace(spans, trim(spans, alone), Deadline(60))
    race.bound = Bound(0, "")
    return race


def outcome(instance, race):
    return verify(instance, plan_of(instance, race.spans, race.best)), instance.to_length(race.bound.value)


@ENGINES
@pytest.mark.parametrize(
    ("kind", "topology"),
    [
        ("grouped", "line"),
        ("grouped", "ring"),
        ("textbook", "line"),
        ("textbook", "ring"),
        ("pairing", "line"),
    ],
)
def test_models_agree_with_brute_force(engine, kind, topology):
    for seed in range(30):
        instance = support.random_instance(
            seed,
            topology,
            most_demands=5 if kind == "textbook" else 8,
            wavelengths=2 if kind == "pairing" else None,
        )
        race = poor_race(instance)
        if kind == "textbook":
            model = Textbook(race.spans, race.value)
        else:
            model = (Pairing if kind == "pairing" else StartGrouped)(race.spans)
        attempts.minimize(race, model, model.build(), engine, race.deadline)
        assert outcome(instance, race) == (support.least_fiber(instance),) * 2


@ENGINES
def test_packing_agrees_with_brute_force(engine):
    for seed in range(40):
        instance = support.random_packing(seed)
        packing = packing_of(instance)
        spans = packing.spans
        inside = (packing.fiber_start <= spans.start[:, None]) & (spans.end[:, None] <= packing.fiber_end)
        optimum, start = support.fewest_wavelengths(instance), colored(spans, inside.argmax(axis=1))
        for enough in (None, optimum, max(1, optimum - 1)):
            race = PackingRace(packing, start, Bound(0, ""), Deadline(60), enough)
            attempts.pack(race, engine, race.deadline)
            assert verify(instance, packed_plan(instance, packing, race.best)) == race.value
            assert race.is_settled
            assert race.bound.value <= optimum <= race.value


@pytest.mark.parametrize("algorithm", ["cpsat", "milp"])
@pytest.mark.parametrize("problem", ["minimize", "pack"])
def test_all_known_cases_are_proven(algorithm, problem):
    for instance, optimum in support.known_cases(problem):
        result = (pack if problem == "pack" else solve)(instance, algorithm, time_limit=60)
        assert (result.value, result.lower_bound, result.optimal) == (optimum, optimum, True)


def test_the_question_of_a_length_is_answered_at_the_optimum():
    for instance, optimum in support.known_cases("minimize")[::2]:
        race, units = poor_race(instance), round(optimum * instance.scale)
        if units > load_bound(race.spans):
            attempts.ask_for(race, units - StartGrouped(race.spans).unit, Engine("pulp"), race.deadline)
            assert race.bound.value == units
        attempts.ask_for(race, units, Engine("pulp"), race.deadline)
        assert outcome(instance, race)[0] == optimum


@pytest.mark.parametrize("algorithm", ["cpsat", "milp", "textbook"])
def test_a_load_of_two_can_need_three_wavelengths_on_a_ring(algorithm):
    triangle = [[1, 2], [2, 3], [3, 1]]
    assert solve(Instance.ring(triangle, 2, links=3), algorithm, time_limit=60).lower_bound == 5
    assert solve(Instance.ring(triangle, 3, links=3), algorithm, time_limit=60).plan.fibers.tolist() == [
        [1, 3]
    ]


def test_a_plan_can_be_written_into_each_model():
    for instance, _ in support.known_cases("minimize"):
        spans = spans_of(instance)
        plan = solve(instance, "first-fit").plan
        layout = trim(spans, Channels(*(plan.assignments[spans.source, 1:].T - 1).copy()))
        for model in (StartGrouped(spans), best_model(spans)):
            program = model.build()
            values = model.encode(layout.channels)
            assert program.admits(values)
            assert program.cost @ values * model.unit <= layout.length


def test_bounds_from_the_lp_and_from_windows_never_pass_the_optimum():
    raised = {"lp": 0, "windows": 0}
    for instance, optimum in support.known_cases("minimize"):
        by_lp, by_windows = poor_race(instance), poor_race(instance)
        model = best_model(by_lp.spans)
        attempts.relax(by_lp, model, model.build(), by_lp.deadline)
        bound_by_windows(
            by_windows, by_windows.deadline, lambda *both: solve_exactly(*both, Engine("pulp")), 4
        )
        for name, race in (("lp", by_lp), ("windows", by_windows)):
            assert outcome(instance, race)[1] <= optimum
            raised[name] += race.bound.value > load_bound(race.spans)
    assert min(raised.values()) >= 10


def test_windows_of_the_pairing_model_prove_what_the_whole_model_does(monkeypatch):
    monkeypatch.setattr(pairing_windows, "_PAIRS_PER_WINDOW", 30)
    for seed in range(8):
        instance = generate(
            "uniform" if seed < 2 else "short",
            links=40,
            demands=24 if seed < 2 else 70,
            wavelengths=2,
            seed=seed,
        )
        whole, by_windows = poor_race(instance), poor_race(instance)
        model = Pairing(whole.spans)
        attempts.minimize(whole, model, model.build(), Engine("pulp"), whole.deadline)
        relaxed = attempts.relax(poor_race(instance), model, model.build(), whole.deadline)
        pairing_windows.solve_by_windows(
            by_windows, model, relaxed, lambda: Engine("cpsat"), by_windows.share(1)
        )
        assert relaxed.bound <= by_windows.bound.value <= whole.value == whole.bound.value
        with_cuts = poor_race(instance)
        solve_pairing(with_cuts, model, with_cuts.share(1), lambda: Engine("cpsat"))
        assert outcome(instance, with_cuts) == (whole.value, whole.value)


def test_rounding_the_lp_meets_the_load_bound_on_dense_traffic():
    instance = generate("uniform", links=12, demands=1_000, wavelengths=40)
    race = poor_race(instance)
    attempts.round_relaxation(race, 0, race.deadline)
    assert outcome(instance, race)[0] == support.load_bound(instance)
