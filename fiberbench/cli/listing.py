"""The command that lists what there is."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fiberbench.model import Problem
    from fiberbench.solving.question import Network

_HEADINGS: dict[tuple["Network", "Problem"], str] = {
    ("spans", "minimize"): "solve, on a line or ring",
    ("spans", "pack"): "pack, on a line",
    ("mesh", "minimize"): "solve, on a mesh or with --switching",
    ("mesh", "pack"): "pack, on a mesh or with --switching",
}


def list_everything() -> None:
    """List the algorithms, their guarantees, and the families."""
    from tabulate import tabulate

    from fiberbench.families import FAMILIES
    from fiberbench.solving.catalog import algorithms_for

    for (network, problem), heading in _HEADINGS.items():
        lines = []
        for row in algorithms_for(problem, network).values():
            limits = [f"{shape.removeprefix('switched-')} {limit}" for shape, limit in row.guarantees]
            limits += [f"line {row.asymptotic}"] * bool(row.asymptotic)
            only = " and ".join(f"{outline}s" for outline in row.outlines)
            lines.append(
                [row.name, "; ".join(limits) or "no guarantee", row.summary + f"; {only} only" * bool(only)]
            )
        print(f"{heading}\n{tabulate(lines, ['algorithm', 'at most', 'what it is'])}\n")
    print("LB is the load bound, OPT the optimum, W the network's length. Nested: no given fibers cross.")
    print("Your own algorithm is FILE.py:FUNCTION or MODULE:FUNCTION.\n")
    families = [[name, family.topology, family.problem, family.summary] for name, family in FAMILIES.items()]
    print(tabulate(families, ["family", "topology", "problem", "what it is"]))
