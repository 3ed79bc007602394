"""Families on which one algorithm comes near its worst known ratio. The wavelengths alone decide them."""

import numpy as np

from fiberbench.families.draws import Draws
from fiberbench.families.recipe import Draft, Size
from fiberbench.model import Ints

_LONG = 1_000  # times the short links: a ratio then misses its limit by about a thousandth


def against_first_fit(draws: Draws, size: Size) -> Draft:
    """after Flammini et al.: first-fit nears 3μ/(μ+1) times the optimum"""
    # Each layer fills a fiber where its stretches overlap, which shuts the next layer out.
    return _layers([1, size.wavelengths - 1, 1], size.wavelengths)


def against_tracking(draws: Draws, size: Size) -> Draft:
    """greedy-tracking nears twice the optimum"""
    # A track holds one lightpath. They come left and right in turn, so both fibers span both stretches.
    return _layers([1, 1], size.wavelengths)


def against_simple(draws: Draws, size: Size) -> Draft:
    """simple nears twice the optimum, which is its guarantee"""
    # The short links need a second fiber, and one of the two long lightpaths is put on it.
    demands = np.array([[2, 3, 1], [1, 2, size.wavelengths - 1], [1, 3, 1]])
    return Draft(demands[demands[:, 2] > 0], lengths=np.array([1, 1, 4 * _LONG]), links=3)


def _layers(copies: list[int], layers: int) -> Draft:
    """Equal stretches in a row, with so many lightpaths on each; every layer a little wider than the last."""
    stretch, margin = np.meshgrid(np.arange(len(copies)), np.arange(1, layers + 1))
    long = 2 * layers * _LONG
    ends = np.column_stack(((stretch * long - margin).ravel(), ((stretch + 1) * long + margin).ravel()))
    nodes, number = np.unique(ends, return_inverse=True)
    demands: Ints = np.column_stack((number.reshape(-1, 2) + np.array([1, 0]), np.tile(copies, layers)))
    return Draft(demands[demands[:, 2] > 0], lengths=np.diff(nodes), links=len(nodes) - 1)
