"""The engines of ``cpsat`` and ``milp``, as the options ask for them."""

import warnings

from fiberbench.engines.engine import Engine
from fiberbench.errors import InputWarning
from fiberbench.solving.options import Options


def cpsat_engine(options: Options) -> Engine:
    return Engine("cpsat", options.threads, options.seed)


def milp_engine(options: Options) -> Engine:
    engine = Engine("pulp", options.threads, options.seed)
    if options.solver is None:
        return engine
    from fiberbench.engines.pulp_solvers import gives_bounds, solver_named

    solver = solver_named(options.solver)
    if not gives_bounds(solver):
        warnings.warn(
            f"{solver} gives plans but no bound, since what PuLP reports of it is no proof; "
            "HiGHS, GUROBI, SCIP_PY and CBC give bounds",
            InputWarning,
            stacklevel=2,
        )
    return engine._replace(solver=solver)
