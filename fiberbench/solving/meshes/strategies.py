"""The exact algorithms on a mesh, for both problems."""

from fiberbench.engines.engine import Engine
from fiberbench.exact.meshes.methods import solve_exactly
from fiberbench.race import MeshRace
from fiberbench.solving.engines import cpsat_engine, milp_engine
from fiberbench.solving.meshes.starts import offer_best_fit
from fiberbench.solving.options import Options


def cpsat(race: MeshRace, options: Options) -> None:
    _solve(race, cpsat_engine(options))


def milp(race: MeshRace, options: Options) -> None:
    _solve(race, milp_engine(options))


def _solve(race: MeshRace, engine: Engine) -> None:
    offer_best_fit(race)
    if race.remaining:
        solve_exactly(race, race.share(1), engine)
