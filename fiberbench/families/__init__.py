"""Seeded instance generators. A new family is one function and one row here."""

from collections.abc import Callable
from typing import NamedTuple

from fiberbench.errors import unknown_name
from fiberbench.families import line, packing, ring
from fiberbench.families.draws import Draws
from fiberbench.families.recipe import Draft, Size
from fiberbench.model import Instance, Problem, Topology, limits
from fiberbench.model.checks import whole_number


class Family(NamedTuple):
    make: Callable[[Draws, Size], Draft]
    topology: Topology = "line"
    problem: Problem = "minimize"

    @property
    def summary(self) -> str:
        return self.make.__doc__ or ""


FAMILIES = {
    "uniform": Family(line.uniform),
    "short": Family(line.short),
    "long": Family(line.long),
    "sparse": Family(line.sparse),
    "clique": Family(line.clique),
    "nested": Family(line.nested),
    "hub": Family(line.hub),
    "gravity": Family(line.gravity),
    "planted": Family(line.planted),
    "gap": Family(line.gap),
    "ring-uniform": Family(ring.uniform, "ring"),
    "ring-shortest": Family(ring.shortest, "ring"),
    "ring-all-to-all": Family(ring.all_to_all, "ring"),
    "ring-hub": Family(ring.hub, "ring"),
    "ring-long": Family(ring.long, "ring"),
    "ring-planted": Family(ring.planted, "ring"),
    "pack-nested": Family(packing.nested, problem="pack"),
    "pack-crossing": Family(packing.crossing, problem="pack"),
    "pack-planted": Family(packing.planted, problem="pack"),
}


def find_family(name: str) -> Family:
    if name not in FAMILIES:
        raise unknown_name("family", name, FAMILIES)
    return FAMILIES[name]


def generate(
    family: str, *, links: int = 20, demands: int = 100, wavelengths: int = 4, seed: int = 0
) -> Instance:
    """An instance of about ``demands`` lightpaths, the same on every machine.

    >>> generate("gap", links=5, wavelengths=3).demands.tolist()
    [[1, 5, 1], [1, 3, 2], [3, 5, 2]]
    """
    return generate_with_optimum(family, links, demands, wavelengths, seed)[0]


def generate_with_optimum(
    family: str, links: int, demands: int, wavelengths: int, seed: int
) -> tuple[Instance, int | None]:
    """Also the optimum, where the construction proves it."""
    make, topology, problem = find_family(family)
    size = checked_size(links, demands, wavelengths)
    draft = make(Draws(whole_number(seed, "seed", limits.MAX_SEED, least=0)), size)
    instance = Instance(
        topology,
        draft.demands,
        size.wavelengths if problem == "minimize" else None,
        links=draft.links or size.links,
        lengths=draft.lengths,
        fibers=draft.fibers,
        name=f"{family}-n{links}-m{demands}-w{wavelengths}-s{seed}",
    )
    return instance, draft.optimum


def checked_size(links: int, demands: int, wavelengths: int) -> Size:
    return Size(
        whole_number(links, "links", limits.MAX_LINKS),
        whole_number(demands, "demands", limits.MAX_LIGHTPATHS, least=0),
        whole_number(wavelengths, "wavelengths", limits.MAX_LIGHTPATHS),
    )
