"""``search`` and ``auto`` for the fewest wavelengths on a mesh."""

import numpy as np

from fiberbench.exact.meshes.methods import prove_in_reach
from fiberbench.graphs.flows import Floats
from fiberbench.graphs.prices import flow_bound
from fiberbench.race import MeshRace
from fiberbench.search.meshes.descent import Descent
from fiberbench.solving.options import MOVES_PER_ITERATION, Options

_BOUND_SHARE = 0.3  # of the time, which only very large meshes use up
_MOVES_BEFORE_MODEL = 1000  # for each lightpath; fewer would start a solver for what the search soon finds
_MODEL_SHARE = 0.7


def search(race: MeshRace, options: Options) -> None:
    price = _prove_by_flows(race)
    if options.iterations is None:
        Descent(race, price, options.seed, options.threads).run()
    else:
        Descent(race, price, options.seed, 1).run(options.iterations * MOVES_PER_ITERATION)


def auto(race: MeshRace, options: Options) -> None:
    descent = Descent(race, _prove_by_flows(race), options.seed, options.threads)
    descent.run(_MOVES_BEFORE_MODEL * descent.lightpaths)
    prove_in_reach(race, race.share(_MODEL_SHARE), options.threads, options.seed)
    descent.run()


def _prove_by_flows(race: MeshRace) -> Floats:
    """Returns the links' prices. On fixed routes the flow bound is the load bound, which the race has."""
    is_open = race.remaining and race.traffic.has_free_routes
    if is_open and (flow := flow_bound(race.traffic, race.share(_BOUND_SHARE))):
        race.prove(flow.bound)
        return flow.price
    return np.ones(race.traffic.links)
