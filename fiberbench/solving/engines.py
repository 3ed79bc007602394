"""The engines of ``cpsat`` and ``milp``, as the options ask for them."""

from fiberbench.engines.engine import Engine
from fiberbench.solving.options import Options


def cpsat_engine(options: Options) -> Engine:
    return Engine("cpsat", options.threads, options.seed)


def milp_engine(options: Options) -> Engine:
    engine = Engine("pulp", options.threads, options.seed)
    if options.solver is None:
        return engine
    from fiberbench.engines.pulp_engine import solver_named

    return engine._replace(solver=solver_named(options.solver))
