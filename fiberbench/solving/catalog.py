"""The table of algorithms and their guarantees. A new algorithm is one file and one row here."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Literal

from fiberbench.errors import InputError, unknown_name
from fiberbench.intervals.packing import any_cross
from fiberbench.model import Instance, Number, Problem

Kind = Literal["approximation", "search", "exact"]
Shape = Literal["line", "ring", "nested", "crossing"]
"""What a guarantee depends on: the topology, or for packing whether any two given fibers cross."""


@dataclass(frozen=True)
class Guarantee:
    """value ≤ factor · (the load bound LB or the optimum OPT) + networks · (the whole length W)."""

    factor: int
    base: Literal["LB", "OPT"]
    networks: int = 0

    def __str__(self) -> str:
        extra = {0: "", 1: " + W"}.get(self.networks, f" + {self.networks}W")
        return f"{self.factor}·{self.base}{extra}"

    def limit(self, load_bound: Number, best_known: Number, network: Number) -> Number:
        """A value above this breaks the guarantee, even when ``best_known`` is above the optimum."""
        base = load_bound if self.base == "LB" else best_known
        return round(self.factor * base + self.networks * network, 3)


@dataclass(frozen=True)
class Algorithm:
    """One row of the table.

    ``function`` is imported on first use. An approximation takes an ``Instance``, and its ``options``
    as keywords, and returns a ``Plan``. The other kinds take a ``Race`` and the ``Options``, and
    report to the race as they go.
    """

    name: str
    problem: Problem
    kind: Kind
    function: str
    summary: str
    guarantees: tuple[tuple[Shape, Guarantee], ...] = ()
    claims: tuple[tuple[Shape, Guarantee], ...] = ()
    """Stated or observed, but unproven: an instance that breaks one is news, not a failure."""
    options: tuple[str, ...] = ()
    """Which of epsilon, iterations and solver it heeds."""
    asymptotic: str = ""
    """A guarantee with no stated constant, which can be shown but not checked."""

    def guarantee(self, shape: Shape) -> Guarantee | None:
        return dict(self.guarantees).get(shape)

    def claim(self, shape: Shape) -> Guarantee | None:
        return dict(self.claims).get(shape)

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = resolve_name(f"fiberbench.{self.function}")
        return function


_SIMPLE: tuple[tuple[Shape, Guarantee], ...] = (("line", Guarantee(2, "LB")), ("ring", Guarantee(2, "LB", 4)))
_COVER: tuple[tuple[Shape, Guarantee], ...] = (("nested", Guarantee(2, "OPT")),)

# fmt: off
ALGORITHMS = (
    Algorithm("simple", "minimize", "approximation", "approx:simple",
              "Kumar and Rudra's two phases", _SIMPLE, claims=(("ring", Guarantee(2, "OPT", 1)),)),
    Algorithm("boxing", "minimize", "approximation", "approx:boxing",
              "the approximation scheme, for very high loads", options=("epsilon",),
              asymptotic="(1+4ε)·LB + O(W)"),
    Algorithm("first-fit", "minimize", "approximation", "approx:first_fit",
              "longest first, into the first fiber with room", (("line", Guarantee(4, "OPT")),)),
    Algorithm("greedy-tracking", "minimize", "approximation", "approx:greedy_tracking",
              "the longest disjoint sets, μ to a fiber", (("line", Guarantee(3, "OPT")),)),
    Algorithm("search", "minimize", "search", "solving.strategies:search",
              "annealing over exchanges between wavelengths", _SIMPLE, options=("iterations",)),
    Algorithm("cpsat", "minimize", "exact", "solving.strategies:cpsat",
              "exact, on CP-SAT", _SIMPLE),
    Algorithm("milp", "minimize", "exact", "solving.strategies:milp",
              "exact, on HiGHS or another solver of PuLP", _SIMPLE, options=("solver",)),
    Algorithm("textbook", "minimize", "exact", "solving.strategies:textbook",
              "exact, the baseline model on CP-SAT", _SIMPLE),
    Algorithm("auto", "minimize", "exact", "solving.auto:minimize",
              "search and exact models together (default)", _SIMPLE),
    Algorithm("cover", "pack", "approximation", "approx:cover",
              "two tracks for each wavelength", _COVER, claims=(("crossing", Guarantee(2, "OPT")),)),
    Algorithm("cpsat", "pack", "exact", "solving.strategies:pack_cpsat",
              "exact, on CP-SAT", _COVER),
    Algorithm("milp", "pack", "exact", "solving.strategies:pack_milp",
              "exact, on HiGHS or another solver of PuLP", _COVER, options=("solver",)),
    Algorithm("auto", "pack", "exact", "solving.auto:pack",
              "search and the exact model together (default)", _COVER),
)
# fmt: on


def algorithms_for(problem: Problem) -> dict[str, Algorithm]:
    return {algorithm.name: algorithm for algorithm in ALGORITHMS if algorithm.problem == problem}


def find(name: str, problem: Problem) -> Algorithm:
    known = algorithms_for(problem)
    if name in known:
        return known[name]
    if any(algorithm.name == name for algorithm in ALGORITHMS):
        command = "solve" if problem == "pack" else "pack"
        raise InputError(f"{name!r} is an algorithm for `{command}`; here, choose from {', '.join(known)}")
    raise unknown_name("algorithm", name, known)


def shape_of(instance: Instance, problem: Problem) -> Shape:
    if problem == "minimize":
        return instance.topology
    first, last = instance.given_fibers.T
    return "crossing" if any_cross(first - 1, last) else "nested"
