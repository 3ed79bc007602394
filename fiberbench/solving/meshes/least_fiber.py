"""``search`` and ``auto`` for the least fiber on a mesh."""

from functools import partial

from fiberbench.engines.engine import Engine
from fiberbench.exact.meshes.methods import bound_by_pooling, prove_in_reach
from fiberbench.model import Ints
from fiberbench.race import MeshRace
from fiberbench.search.meshes.fibers.shorten import shorten
from fiberbench.solving.options import Options

_FIRST_SEARCH_SECONDS = 0.3
_POOLING_SHARE = 0.6  # of one core's time: the bound gains little after that


def search(race: MeshRace, options: Options) -> None:
    shorten(race, race.share(1), options.seed, options.moves)


def auto(race: MeshRace, options: Options) -> None:
    """One thread proves what is within reach and then joins the others, which search throughout."""
    hints: list[Ints] = []

    def prover() -> None:
        if race.pace < _FIRST_SEARCH_SECONDS / 10:  # most meet their bound sooner than a solver loads
            shorten(race, race.share(0.1, at_most=_FIRST_SEARCH_SECONDS), options.seed)
        deadline = race.share(_POOLING_SHARE / (1 + (options.threads == 1)))
        bound_by_pooling(race, deadline, Engine("pulp", seed=options.seed), hints)
        prove_in_reach(
            race, race.share(0.6 if options.threads == 1 else 0.95), options.threads - 1, options.seed
        )
        shorten(race, race.share(1), options.seed + options.threads, None, hints)

    searchers = [
        partial(shorten, race, race.share(1), options.seed + each, None, hints)
        for each in range(1, options.threads)
    ]
    race.together([prover, *searchers], options.threads)
