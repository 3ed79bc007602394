"""``search`` and ``auto`` for the fewest wavelengths on a mesh."""

import numpy as np

from fiberbench.exact.meshes.methods import prove_in_reach
from fiberbench.graphs.prices import Flow
from fiberbench.race import MeshRace
from fiberbench.search.meshes.wavelengths.descent import Descent
from fiberbench.solving.options import Options

_BOUND_SHARE, _TOLL_SHARE = 0.4, 0.2  # of the time left, which only very large meshes use up
_MOVES_BEFORE_MODEL = 1000  # for each lightpath; fewer would start a solver for what the search soon finds
_MODEL_SHARE = 0.7


def search(race: MeshRace, options: Options) -> None:
    _descent(race, options.seed, options.threads if options.moves is None else 1).run(options.moves)


def auto(race: MeshRace, options: Options) -> None:
    descent = _descent(race, options.seed, options.threads)
    descent.run(_MOVES_BEFORE_MODEL * descent.lightpaths)
    prove_in_reach(race, race.share(_MODEL_SHARE), options.threads, options.seed)
    descent.run()


def _descent(race: MeshRace, seed: int, threads: int) -> Descent:
    """Prove the flow bound, whose routing guides the search. On fixed routes it is the load bound."""
    tolls, peak = np.ones(race.traffic.links, np.int64), float(race.bound.value)
    if race.remaining and race.traffic.has_free_routes:
        flow = Flow(race.traffic)
        if bound := flow.bound(race.share(_BOUND_SHARE)):
            race.prove(bound)
        peak = race.value  # flows that had no time to settle would mislead
        if flow.is_near(race.bound):
            peak, tolls = flow.peak, flow.tolls(race.share(_TOLL_SHARE))
    return Descent(race, tolls, peak, seed, threads)
