"""Slow, obvious versions of what the package does on meshes. They share no code with it."""

import json
import random
from collections import Counter
from functools import cache

from fiberbench import Mesh
from tests.support import ROOT


def lengths_of(mesh):
    return [1] * len(mesh.links) if mesh.lengths is None else mesh.lengths.tolist()


def laid_of(mesh, problem):
    return [int(problem == "pack")] * len(mesh.links) if mesh.laid is None else mesh.laid.tolist()


def all_routes(mesh, demand):
    """Every route that the demand, counted from 1, may take."""
    if stated := mesh.routes[demand - 1]:
        return [stated]
    source, destination, _ = mesh.demands[demand - 1].tolist()
    arcs = [(*ends, link) for link, ends in enumerate(mesh.links.tolist(), 1)]
    arcs += [] if mesh.directed else [(other, one, link) for one, other, link in arcs]

    def extend(nodes, route):
        if nodes[-1] == destination:
            yield route
            return
        for tail, head, link in arcs:
            if tail == nodes[-1] and head not in nodes:
                yield from extend([*nodes, head], [*route, link])

    lengths, reach = lengths_of(mesh), mesh.reach or float("inf")
    return [route for route in extend([source], []) if sum(lengths[link - 1] for link in route) <= reach]


def loads(plan):
    return Counter(link for _, _, route in plan.lightpaths for link in route)


def is_valid(mesh, plan):
    rows = plan.lightpaths
    if Counter(row[0] for row in rows) != dict(enumerate(mesh.demands[:, 2].tolist(), 1)):
        return False
    fibers, laid = plan.fibers.tolist(), laid_of(mesh, plan.problem)
    most = plan.wavelengths if plan.problem == "pack" else mesh.wavelengths
    used = Counter((link, wavelength) for _, wavelength, route in rows for link in route)
    return (
        all(
            1 <= wavelength <= most and route in all_routes(mesh, demand)
            for demand, wavelength, route in rows
        )
        and all(count <= fibers[link - 1] for (link, _), count in used.items())
        and (fibers == laid if plan.problem == "pack" else all(map(int.__ge__, fibers, laid)))
    )


def optimum(mesh, problem):
    """By trying every route and wavelength of every lightpath. None if there is no plan."""
    lengths, laid = lengths_of(mesh), laid_of(mesh, problem)
    counts = enumerate(mesh.demands[:, 2].tolist(), 1)
    options = [all_routes(mesh, demand) for demand, count in counts for _ in range(count)]
    most = len(options) if problem == "pack" else mesh.wavelengths
    used, best = Counter(), float("inf")

    def place(path, colors):
        nonlocal best
        new = [max([0] + [used[link, w] - had for w in range(colors)]) for link, had in enumerate(laid, 1)]
        value = sum(map(lambda a, b: a * b, new, lengths))
        if problem == "pack":
            value = float("inf") if any(new) else colors
        if value >= best:
            return
        if path == len(options):
            best = value
            return
        for route in options[path]:
            for wavelength in range(min(colors + 1, most)):
                used.update((link, wavelength) for link in route)
                place(path + 1, max(colors, wavelength + 1))
                used.subtract((link, wavelength) for link in route)

    place(0, 0)
    return None if best == float("inf") else round(best, 3)


def random_mesh(
    seed, outline="mesh", most_nodes=5, most_demands=4, most_count=2, wavelengths=None, plain=False
):
    """Unless ``plain``, with any of: one-way links, laid fibers, a reach, and routes that are fixed."""
    draw = random.Random(seed)
    nodes = draw.randint(2, most_nodes)
    links = [
        [draw.randint(1, node - 1) if outline in ("tree", "mesh") else node - 1, node]
        for node in range(2, nodes + 1)
    ]
    links += [[nodes, 1]] * (outline == "ring")
    links += [draw.sample(range(1, nodes + 1), 2) for _ in range(draw.randint(1, 3) * (outline == "mesh"))]
    directed = not plain and outline == "mesh" and draw.random() < 0.3
    links += [link[::-1] for link in links] * directed
    names = draw.sample(range(1, nodes + 1), nodes)
    links = [[names[one - 1], names[other - 1]] for one, other in draw.sample(links, len(links))]
    mesh = Mesh(
        [f"n{node}" for node in range(nodes)],
        links,
        [[*draw.sample(names, 2), draw.randint(1, most_count)] for _ in range(draw.randint(1, most_demands))],
        wavelengths or draw.randint(1, 4),
        lengths=[draw.choice([0.5, 1, 2.125, 7]) for _ in links] if seed % 3 else None,
        laid=[draw.choice([0, 1, 1, 1, 2]) for _ in links] if not plain and draw.random() < 0.4 else None,
        directed=directed,
    )
    if plain:
        return mesh
    routes = [draw.choice(all_routes(mesh, demand + 1)) for demand in range(len(mesh.demands))]
    longest = max(sum(lengths_of(mesh)[link - 1] for link in route) for route in routes)
    share = draw.choice([0, 0, 0.5, 1])
    routes = [route if draw.random() < share else None for route in routes]
    return mesh.replace(routes=routes, reach=longest if draw.random() < 0.3 else None)


def mesh_from(fields):
    return Mesh(**{key: value for key, value in fields.items() if key != "format"})


@cache
def known_cases():
    """(mesh, problem, optimum), on which two independent methods agree."""
    records = map(json.loads, (ROOT / "tests/data/small_meshes.jsonl").read_text().splitlines())
    return [(mesh_from(record["instance"]), record["problem"], record["optimum"]) for record in records]
