"""Slow, obvious versions of what the package does. They share no code with it."""

import json
import random
import time
from collections import Counter
from functools import cache
from itertools import combinations, product
from pathlib import Path

import psutil

from fiberbench import Instance

ROOT = Path(__file__).parent.parent


def wait_for(condition):
    """Long enough for a busy machine that must compile first."""
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def links_of(span, links):
    first, last = span[:2]
    return {(first - 1 + step) % links + 1 for step in range((last - first) % links + 1)}


def length_of(instance, links):
    """In thousandths."""
    return sum(
        1000 if instance.lengths is None else round(instance.lengths[link - 1] * 1000) for link in links
    )


def paths_of(instance):
    return [links_of(span, instance.links) for span in instance.lightpaths.tolist()]


def loads(spans, links):
    return Counter(link for span in spans for link in links_of(span, links))


def load_bound(instance):
    load = loads(instance.lightpaths.tolist(), instance.links)
    return sum(length_of(instance, [link]) * -(-load[link] // instance.wavelengths) for link in load) / 1000


def is_colorable(paths, colors, taken=()):
    if len(taken) == len(paths):
        return True
    clashing = {color for color, other in zip(taken, paths, strict=False) if other & paths[len(taken)]}
    choices = range(min(colors, max(taken, default=-1) + 2))
    return any(is_colorable(paths, colors, (*taken, color)) for color in choices if color not in clashing)


def least_fiber(instance):
    """Over all partitions of the lightpaths into colorable groups."""
    paths = paths_of(instance)

    @cache
    def best(left):
        if not left:
            return 0
        groups = ((left[0], *others) for size in range(len(left)) for others in combinations(left[1:], size))
        return min(
            length_of(instance, set().union(*(paths[index] for index in group)))
            + best(tuple(index for index in left if index not in group))
            for group in groups
            if is_colorable([paths[index] for index in group], instance.wavelengths)
        )

    return best(tuple(range(len(paths)))) / 1000


def fewest_wavelengths(instance):
    paths = paths_of(instance)
    fibers = [links_of(span, instance.links) for span in instance.given_fibers.tolist()]
    homes = [[number for number, fiber in enumerate(fibers) if path <= fiber] for path in paths]
    return min(
        max(Counter((home, link) for home, path in zip(choice, paths, strict=True) for link in path).values())
        for choice in product(*homes)
    )


def is_valid(instance, fibers, assignments):
    demands = instance.demands.tolist()
    if Counter(row[0] for row in assignments) != {number: row[2] for number, row in enumerate(demands, 1)}:
        return False
    used = Counter()
    for demand, fiber, wavelength in assignments:
        if not (1 <= fiber <= len(fibers) and 1 <= wavelength <= instance.wavelengths):
            return False
        path = links_of(demands[demand - 1], instance.links)
        if not path <= links_of(fibers[fiber - 1], instance.links):
            return False
        used.update((fiber, wavelength, link) for link in path)
    return max(used.values(), default=1) == 1


def random_instance(seed, topology="line", most_links=8, most_demands=7, wavelengths=None, most_count=1):
    draw = random.Random(seed)
    links = draw.randint(1, most_links)
    spans = [[draw.randint(1, links), draw.randint(1, links)] for _ in range(draw.randint(1, most_demands))]
    demands = [
        [*(span if topology == "ring" else sorted(span)), draw.randint(1, most_count)] for span in spans
    ]
    lengths = [draw.choice([0.5, 1, 2.125, 7]) for _ in range(links)] if seed % 3 == 0 else None
    return Instance(topology, demands, wavelengths or draw.randint(1, 4), links=links, lengths=lengths)


def random_packing(seed, most_demands=7):
    draw = random.Random(seed)
    fibers = [sorted([draw.randint(1, 8), draw.randint(1, 8)]) for _ in range(draw.randint(1, 4))]
    homes = draw.choices(fibers, k=draw.randint(1, most_demands))
    return Instance.line(
        [sorted([draw.randint(*home), draw.randint(*home)]) for home in homes], fibers=fibers
    )


@cache
def known_cases(problem):
    """(instance, optimum) pairs on which two independent methods agree."""
    cases = []
    for line in (ROOT / "tests/data/small.jsonl").read_text().splitlines():
        record = json.loads(line)
        fields = {key: value for key, value in record["instance"].items() if key != "format"}
        if ("fibers" in fields) == (problem == "pack"):
            cases.append((Instance(**fields), record["optimum"]))
    return cases
