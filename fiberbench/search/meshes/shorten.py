"""Shorten a plan on a mesh."""

import math
from contextlib import suppress

import numpy as np

from fiberbench.graphs.choices import choices_with
from fiberbench.race import MeshRace
from fiberbench.runtime.deadline import Deadline, OutOfTime
from fiberbench.search.chance import seeded
from fiberbench.search.meshes.design import Candidate, Designer
from fiberbench.search.meshes.effort import Effort
from fiberbench.search.meshes.recolor import Coloring
from fiberbench.search.meshes.tighten import Tightener

_ROUTES_TRIED = 6
_MOST_HOPS = 30_000_000  # on all routes to choose from
_DESCENT_SWEEPS = 200  # after each cooling
_COLORING_PATIENCE = 100
_WALKING_SHARE = 3  # moves spent on walking for each on coloring, while candidates keep coming
_MOST_DESIGN_WORK = 1e9  # links² × (links + demands): beyond, one cooling would take minutes


def shorten(race: MeshRace, deadline: Deadline, seed: int, moves: int | None = None) -> None:
    """Until the deadline, or for so many moves, which with the seed then decide the plan."""
    traffic, effort, random = race.traffic, Effort(deadline, moves), seeded(seed)
    with suppress(OutOfTime):
        effort.spend(0)
        best = race.best
        choices, route = choices_with(
            traffic, best.routes, min(_ROUTES_TRIED, _MOST_HOPS // len(best.routes.links))
        )
        tightener = Tightener(race, Coloring(traffic, choices, route, best.wavelength), effort, random)
        if not traffic.has_free_routes:
            tightener.start_from_floor()
        if (
            not traffic.has_free_routes
            or traffic.links**2 * (traffic.links + len(traffic.copies)) > _MOST_DESIGN_WORK
        ):
            tightener.descend(math.inf)
            return
        tightener.descend(_DESCENT_SWEEPS * len(route))
        designer = Designer(race, tightener.coloring.fibers, tightener.floor, effort, random)
        while True:
            tightener = _color_candidates(designer, tightener)
            tightener.descend(_DESCENT_SWEEPS * len(route))


def _color_candidates(designer: Designer, best: Tightener) -> Tightener:
    """Those of one cooling. While there are many, only the shortest of late gets its turn."""
    traffic, effort = designer.traffic, designer.effort
    waiting: list[Candidate] = []
    due = 0

    def color_shortest() -> None:
        nonlocal best, due
        waiting.sort(key=lambda each: -traffic.new_length(each[0]))
        fibers, choices, route = waiting.pop()
        began, most = effort.spent, designer.race.value - 1
        if traffic.new_length(fibers) <= most:
            coloring = Coloring(traffic, choices, route, np.arange(len(route)) % traffic.width)
            tightener = Tightener(designer.race, coloring, effort, designer.random)
            if tightener.fit(fibers, _COLORING_PATIENCE, most):
                best = tightener
        due = effort.spent + _WALKING_SHARE * (effort.spent - began)

    for candidate in designer.cool():
        waiting += [candidate] if candidate else []
        if waiting and effort.spent >= due:
            color_shortest()
    if waiting:
        color_shortest()
    return best
