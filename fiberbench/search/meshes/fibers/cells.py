"""The prices of cells, which are the pairs of a link and a wavelength, by the method of multipliers.

A cell costs its price, and a penalty if it is full. After each sweep, the cells that are over get dearer, and
those with room cheaper. All is in whole numbers, so a seed decides the result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fiberbench.model import Ints
from fiberbench.runtime.jit import step

Table = NDArray[np.int32]

_DEAREST, _MOST_PENALTIES = 1 << 16, 4  # so that a route's cost fits 32 bits
_DARK = 1 << 14  # the least price of a link without fibers
_LEAST_PENALTY = 1024


class Rules(NamedTuple):
    """Shares are in 1024ths."""

    floor: int
    """The least price; more keeps routes short."""
    rise: int
    """Of a cell's price in a sweep, for each lightpath over; more settles sooner, but wanders."""
    link_rise: int
    """The same for all cells of a link, by their mean, so that a full link outweighs one with room."""
    pull: int
    """The share of the way to its link's mean that a price goes in a sweep."""
    stiffness: int
    """The share of its link's mean price that is added to the penalty."""
    unrest: int
    """The share of short lightpaths in no clash that move in a sweep, to make room."""


FIXED = Rules(floor=0, rise=90, link_rise=500, pull=40, stiffness=100, unrest=64)
FREE = Rules(floor=350, rise=300, link_rise=70, pull=16, stiffness=400, unrest=40)


class Cells(NamedTuple):
    """The tables are by link and wavelength."""

    usage: Table
    price: Table
    cost: Table
    """For one more lightpath."""
    fibers: Ints
    floor: Ints
    penalty: Ints
    """These three are by link."""
    crowded: Ints
    """By wavelength: bit l mod 64 is set if link l may be over."""
    rules: Rules


def floor_of(fibers: Ints, rules: Rules) -> Ints:
    """The least price of each link."""
    return np.where(fibers > 0, rules.floor, _DARK)


def cells_of(usage: Table, price: Table, fibers: Ints, rules: Rules) -> Cells:
    """To be repriced before the first move."""
    cost, penalty, crowded = np.empty_like(price), np.empty_like(fibers), np.empty(price.shape[1], np.int64)
    return Cells(usage, price, cost, fibers, floor_of(fibers, rules), penalty, crowded, rules)


@step
def shift_cell(cells: Cells, link: int, wavelength: int, change: int) -> int:
    """Add or remove a lightpath, and return the change in how many are over."""
    before = cells.usage[link, wavelength]
    cells.usage[link, wavelength] = before + change
    cells.cost[link, wavelength] = cost_at(cells, link, wavelength, before + change)
    cells.crowded[wavelength] |= int(before + change > cells.fibers[link]) << (link & 63)
    return int(change * (max(before, before + change) > cells.fibers[link]))


@step
def cost_at(cells: Cells, link: int, wavelength: int, usage: int) -> int:
    in_the_way = min(max(usage + 1 - cells.fibers[link], 0), _MOST_PENALTIES)
    return int(cells.price[link, wavelength] + cells.penalty[link] * in_the_way)


@step
def reprice(cells: Cells) -> None:
    rules, width = cells.rules, len(cells.crowded)
    for each in range(width):
        cells.crowded[each] = 0
    for link in range(len(cells.fibers)):
        fibers, prices, load = cells.fibers[link], 0, 0
        for each in range(width):
            prices, load = prices + cells.price[link, each], load + cells.usage[link, each]
        mean, floor = prices // width, cells.floor[link]
        shared = rules.link_rise * (load - fibers * width) // width
        cells.penalty[link] = _LEAST_PENALTY + (mean * rules.stiffness >> 10)
        for each in range(width):
            price, usage = cells.price[link, each], cells.usage[link, each]
            price += shared + rules.rise * (usage - fibers) + ((mean - price) * rules.pull + 512 >> 10)
            cells.price[link, each] = min(max(price, floor), _DEAREST)
            cells.cost[link, each] = cost_at(cells, link, each, usage)
            cells.crowded[each] |= int(usage > fibers) << (link & 63)
