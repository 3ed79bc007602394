"""The command that lists what there is."""


def list_everything() -> None:
    """List the algorithms, their guarantees, and the families."""
    from tabulate import tabulate

    from fiberbench.families import FAMILIES
    from fiberbench.solving.catalog import ALGORITHMS

    algorithms = [
        [
            row.name,
            "pack" if row.problem == "pack" else "solve",
            "; ".join(f"{shape} {limit}" for shape, limit in row.guarantees) or f"line {row.asymptotic}",
            row.summary,
        ]
        for row in ALGORITHMS
    ]
    print(tabulate(algorithms, ["algorithm", "for", "at most", "what it is"]))
    print("\nLB is the load bound, OPT the optimum, W the network's length. Nested: no given fibers cross.")
    print("Your own algorithm is FILE.py:FUNCTION or MODULE:FUNCTION.\n")
    families = [[name, family.topology, family.problem, family.summary] for name, family in FAMILIES.items()]
    print(tabulate(families, ["family", "topology", "problem", "what it is"]))
