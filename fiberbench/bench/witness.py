"""A small instance together with a good plan for it, and random changes that keep the plan valid.

The plan bounds the optimum from above. So a search needs no solver to know that a ratio is at least so
large, and the same changes improve the plan as it goes.
"""

from random import Random
from typing import NamedTuple

from fiberbench.intervals.packing import any_cross
from fiberbench.model import Instance
from fiberbench.solving.question import Shape

_MOST_FIBERS = 6


class Path(NamedTuple):
    start: int
    """From 0."""
    length: int
    fiber: int
    wavelength: int


class Witness(NamedTuple):
    shape: Shape
    links: int
    wavelengths: int
    paths: tuple[Path, ...] = ()

    @property
    def is_packing(self) -> bool:
        return self.shape in ("nested", "crossing")

    @property
    def value(self) -> int:
        if self.is_packing:
            return len({path.wavelength for path in self.paths})
        return sum(mask.bit_count() for mask in self._fiber_masks())

    def instance(self) -> Instance:
        demands = [[start + 1, (start + length - 1) % self.links + 1] for start, length, *_ in self.paths]
        if self.is_packing:
            hulls = [[(mask & -mask).bit_length(), mask.bit_length()] for mask in self._fiber_masks()]
            return Instance.line(demands, links=self.links, fibers=hulls)
        return Instance(
            "ring" if self.shape == "ring" else "line", demands, self.wavelengths, links=self.links
        )

    def mutated(self, random: Random, most_paths: int) -> "Witness":
        while True:
            changed = self
            for _ in range(random.choice((1, 1, 2, 3))):
                changed = random.choice(_CHANGES if changed.paths else [_add])(changed, random)
            if changed != self and 0 < len(changed.paths) <= most_paths and changed._is_valid():
                return changed

    def _mask(self, path: Path) -> int:
        bits = (1 << path.length) - 1 << path.start
        return (bits | bits >> self.links) & (1 << self.links) - 1

    def _fiber_masks(self) -> list[int]:
        masks = [0] * _MOST_FIBERS
        for path in self.paths:
            masks[path.fiber] |= self._mask(path)
        return [mask for mask in masks if mask]

    def _is_valid(self) -> bool:
        used: dict[tuple[int, int], int] = {}
        for path in self.paths:
            room = self.links - path.start * (self.shape != "ring")
            if not (0 <= path.start < self.links and 0 < path.length <= room):
                return False
            if used.setdefault(path[2:], 0) & self._mask(path):
                return False
            used[path[2:]] |= self._mask(path)
        if self.shape == "nested":
            first, last = self.instance().given_fibers.T
            return not any_cross(first - 1, last)
        return True

    def _with(self, index: int, *paths: Path) -> "Witness":
        """These in place of the path at the index."""
        if self.shape == "ring":
            paths = tuple(path._replace(start=path.start % self.links) for path in paths)
        return self._replace(paths=(*self.paths[:index], *paths, *self.paths[index + 1 :]))


def _any(witness: Witness, random: Random) -> tuple[int, Path]:
    index = random.randrange(len(witness.paths))
    return index, witness.paths[index]


def _step(witness: Witness, random: Random) -> int:
    return random.choice((-1, 1)) * random.choice((1, 1, random.randint(1, witness.links // 2 + 1)))


def _add(witness: Witness, random: Random) -> Witness:
    span = random.randrange(witness.links), abs(_step(witness, random))
    path = Path(*span, random.randrange(_MOST_FIBERS), random.randrange(witness.wavelengths))
    return witness._with(len(witness.paths), path)


def _copy(witness: Witness, random: Random) -> Witness:
    path = _any(witness, random)[1]._replace(wavelength=random.randrange(witness.wavelengths))
    return witness._with(len(witness.paths), path)


def _remove(witness: Witness, random: Random) -> Witness:
    return witness._with(_any(witness, random)[0])


def _split(witness: Witness, random: Random) -> Witness:
    index, path = _any(witness, random)
    cut = random.randint(0, max(path.length, 0))
    return witness._with(
        index, path._replace(length=cut), Path(path.start + cut, path.length - cut, *path[2:])
    )


def _reassign(witness: Witness, random: Random) -> Witness:
    index, path = _any(witness, random)
    return witness._with(
        index, Path(*path[:2], _any(witness, random)[1].fiber, random.randrange(witness.wavelengths))
    )


def _reorder(witness: Witness, random: Random) -> Witness:
    index, path = _any(witness, random)
    return witness._with(index)._with(len(witness.paths), path)


def _move_node(witness: Witness, random: Random) -> Witness:
    """Move one end of a path, and with it the ends at that node: on its wavelength, its fiber, or all."""
    _, chosen = _any(witness, random)
    node, step = chosen.start + random.choice((0, chosen.length)), _step(witness, random)
    reach = random.choice((slice(0, 4), slice(2, 4), slice(2, 3), slice(0, 0)))
    lap = witness.links + (witness.shape != "ring")
    for index, path in enumerate(witness.paths):
        if path[reach] == chosen[reach]:
            left, right = (step * ((end - node) % lap == 0) for end in (path.start, path.start + path.length))
            if left or right:
                witness = witness._with(index, Path(path.start + left, path.length + right - left, *path[2:]))
    return witness


_CHANGES = (_add, _copy, _remove, _split, _reassign, _reorder, _move_node, _move_node, _move_node)
