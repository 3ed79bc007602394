"""Search for an instance on which an algorithm's true ratio is large, and shrink it."""

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple, get_args

import numpy as np

from fiberbench.bench.jobs import Job, attempt, check_loading
from fiberbench.bench.user_code import user_code
from fiberbench.bench.witness import Witness
from fiberbench.errors import InputError, unknown_name
from fiberbench.model import Instance, Ints, Number, Problem, Result
from fiberbench.model.checks import positive_number
from fiberbench.runtime.deadline import Deadline
from fiberbench.solving import catalog, custom, pack, solve
from fiberbench.solving.catalog import Guarantee
from fiberbench.solving.posing import pose
from fiberbench.solving.question import Shape

_STEPS_PER_CLIMB = 4_000
_HOTTEST, _COLDEST = 0.03, 0.002
_SHRINKING_SHARE = 0.15
_CALL_SECONDS = 5


class Hunt(NamedTuple):
    algorithm: str
    shape: Shape
    wavelengths: int
    most_lightpaths: int
    seed: int
    claim: Guarantee | None = None
    """Aim at the value's share of this limit, and not at its ratio to the optimum."""

    @property
    def problem(self) -> Problem:
        return "minimize" if self.shape in ("line", "ring") else "pack"

    def score(self, instance: Instance, value: Number, optimum: Number) -> float:
        return value / (self.claim.limit(0, optimum, instance.links) if self.claim else optimum)


class Find(NamedTuple):
    instance: Instance
    value: Number
    reference: Result
    score: float


class Failure(Exception):
    """The algorithm gave no valid plan: the worst case of all."""

    def __init__(self, instance: Instance, cause: str) -> None:
        super().__init__(cause)
        self.instance = instance


def plan_hunt(
    algorithm: str, topology: str, wavelengths: int, lightpaths: int, seed: int, at_claim: bool
) -> Hunt:
    shapes: dict[str, Shape] = {shape: shape for shape in get_args(Shape)}
    if algorithm in catalog.algorithms_for("pack").keys() - catalog.algorithms_for("minimize"):
        shapes = {"line": "crossing", "nested": "nested", "crossing": "crossing"}
    if topology not in shapes:
        raise unknown_name(f"topology for {algorithm},", topology, shapes)
    hunt = Hunt(algorithm, shapes[topology], wavelengths, lightpaths, seed)
    if not at_claim:
        return hunt
    claim = (
        None if custom.is_reference(algorithm) else catalog.find(algorithm, hunt.problem).claim(hunt.shape)
    )
    if claim is None:
        raise InputError(f"{algorithm} has no unproven claim for the topology {topology}")
    return hunt._replace(claim=claim)


def find_worst(hunt: Hunt, seconds: float, on_progress: Callable[[float], None]) -> tuple[Find, int]:
    """The best find, and how many instances were tried."""
    seconds = positive_number(seconds, "the time limit", 10**7)
    value_of = _evaluator(hunt)
    deadline = Deadline(seconds)
    witness, tried = _climb(hunt, value_of, deadline.within(seconds * (1 - _SHRINKING_SHARE)), on_progress)

    def judged(instance: Instance, time_limit: float) -> Find:
        reference = (pack if hunt.problem == "pack" else solve)(instance, time_limit=time_limit)
        value = value_of(instance)
        return Find(instance, value, reference, hunt.score(instance, value, reference.value))

    best = judged(witness.instance(), max(deadline.remaining, _CALL_SECONDS))
    deadline, is_shrinking = Deadline(max(deadline.remaining, 1)), True
    while is_shrinking:
        is_shrinking = False
        for smaller in _smaller(best.instance):
            # Most candidates lose so much that even the solver-free bound cannot save them.
            if (
                deadline.remaining
                and hunt.score(smaller, value_of(smaller), _bound(smaller, hunt)) >= best.score
            ):
                found = judged(smaller, deadline.remaining)
                if found.reference.optimal and found.score >= best.score:
                    best, is_shrinking = found, True
                    break
    return best, tried


def _bound(instance: Instance, hunt: Hunt) -> int:
    return pose(instance, hunt.problem).bound().value


def _evaluator(hunt: Hunt) -> Callable[[Instance], Number]:
    if not custom.is_reference(hunt.algorithm):
        row = catalog.find(hunt.algorithm, hunt.problem)
        if row.kind == "exact":
            raise InputError(f"{row.name} is exact on small instances, so it has no worst case among them")
        if row.problem == "pack":
            return lambda instance: pack(instance, row.name).value
        iterations = 1 if "iterations" in row.options else None
        return lambda instance: solve(instance, row.name, iterations=iterations).value
    code = user_code(hunt.algorithm)
    check_loading(hunt.algorithm, code)

    def value_of(instance: Instance) -> Number:
        outcome = attempt(Job(instance, hunt.problem, code, _CALL_SECONDS, {}))
        if outcome.value is None:
            raise Failure(instance, f"{outcome.status}: {outcome.detail}")
        return outcome.value

    return value_of


def _climb(
    hunt: Hunt,
    value_of: Callable[[Instance], Number],
    deadline: Deadline,
    on_progress: Callable[[float], None],
) -> tuple[Witness, int]:
    """Anneal again and again: from nothing, or from the best so far on twice the links."""
    random = Random(hunt.seed)
    best, best_score, tried = Witness(hunt.shape, 8, hunt.wavelengths), 0.0, 0
    while True:
        current, score = Witness(hunt.shape, random.choice((6, 9, 12, 16)), hunt.wavelengths), 0.0
        if best.paths and random.random() < 0.5:
            current = best if best.links > 40 else _doubled(best)
        for step in range(_STEPS_PER_CLIMB):
            if tried and not deadline.remaining:
                return best, tried
            changed = current.mutated(random, hunt.most_lightpaths)
            instance, tried = changed.instance(), tried + 1
            changed_score = hunt.score(instance, value_of(instance), changed.value)
            heat = _HOTTEST * (_COLDEST / _HOTTEST) ** (step / _STEPS_PER_CLIMB)
            if changed_score >= score + heat * math.log(1 - random.random()):
                current, score = changed, changed_score
            if score > best_score:
                best, best_score = current, score
                on_progress(score)


def _doubled(witness: Witness) -> Witness:
    paths = tuple(path._replace(start=2 * path.start, length=2 * path.length) for path in witness.paths)
    return witness._replace(links=2 * witness.links, paths=paths)


def _smaller(instance: Instance) -> Iterator[Instance]:
    """With one lightpath or one link less."""

    def rebuilt(demands: Ints, fibers: Ints | None, links: int) -> Instance:
        return Instance(instance.topology, demands, instance.wavelengths, links=links, fibers=fibers)

    def without_link(spans: Ints, link: int) -> Ints:
        first, last = spans[(spans[:, 0] != link) | (spans[:, 1] != link), :2].T
        shifted: Ints = np.column_stack((first - (first > link), last - (last >= link)))
        return (shifted - 1) % (instance.links - 1) + 1

    for row in range(len(instance.demands) if len(instance.demands) > 1 else 0):
        yield rebuilt(np.delete(instance.demands, row, axis=0), instance.fibers, instance.links)
    for link in range(1, instance.links + 1 if instance.links > 1 else 0):
        if len(demands := without_link(instance.demands, link)):
            fibers = None if instance.fibers is None else without_link(instance.fibers, link)
            yield rebuilt(demands, fibers, instance.links - 1)
