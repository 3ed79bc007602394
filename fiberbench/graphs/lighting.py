"""A solver's answer on a mesh."""

from typing import NamedTuple

import numpy as np

from fiberbench.model import Ints, Routes


class Lighting(NamedTuple):
    """A wavelength and a route for each lightpath, with the demands in order and their counts written out."""

    wavelength: Ints
    routes: Routes

    @property
    def wavelengths_used(self) -> int:
        return int(self.wavelength.max(initial=-1)) + 1

    def usage(self, links: int, width: int) -> Ints:
        """How many lightpaths each link has on each of ``width`` wavelengths."""
        cells = self.routes.links * width
        cells += np.repeat(self.wavelength, self.routes.hops)
        return np.bincount(cells, minlength=links * width).reshape(links, width)

    def fibers_needed(self, links: int) -> Ints:
        fibers: Ints = self.usage(links, max(self.wavelengths_used, 1)).max(axis=1)
        return fibers
