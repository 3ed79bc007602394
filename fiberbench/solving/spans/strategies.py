"""The algorithms that use one method until the time is up."""

from functools import partial

from fiberbench.engines.engine import Engine
from fiberbench.exact import sizes
from fiberbench.exact.spans import attempts
from fiberbench.exact.spans.methods import solve_exactly, solve_textbook
from fiberbench.exact.spans.parts import in_each_part
from fiberbench.race import LengthRace, PackingRace
from fiberbench.search.spans.anneal import anneal
from fiberbench.search.spans.retrack import TOLLS, retrack
from fiberbench.solving.engines import cpsat_engine, milp_engine
from fiberbench.solving.options import Options
from fiberbench.solving.spans.starts import offer_approximations, offer_best_fit


def search(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    for toll in TOLLS:
        retrack(race, race.share(1), toll)
    anneal(race, race.share(1), options.seed, options.moves)


def cpsat(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_exactly, engine=cpsat_engine(options)))


def milp(race: LengthRace, options: Options) -> None:
    engine = milp_engine(options)
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_exactly, engine=engine))


def textbook(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_textbook, engine=cpsat_engine(options)))


def pack_cpsat(race: PackingRace, options: Options) -> None:
    _pack(race, cpsat_engine(options))


def pack_milp(race: PackingRace, options: Options) -> None:
    _pack(race, milp_engine(options))


def _pack(race: PackingRace, engine: Engine) -> None:
    offer_best_fit(race)
    if race.remaining:
        sizes.require_memory(attempts.packing_model(race))
        attempts.pack(race, engine, race.share(1))
