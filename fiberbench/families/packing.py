"""Families with given fibers. ``wavelengths`` sets how many lightpaths there are for each fiber."""

from fiberbench.families import planting
from fiberbench.families.draws import Draws
from fiberbench.families.line import nested_spans, uniform_spans
from fiberbench.families.recipe import Draft, Size, ordered
from fiberbench.model import Ints


def _inside(draws: Draws, fibers: Ints, count: int) -> Draft:
    first, last = fibers[draws.between(0, len(fibers) - 1, count)].T
    return Draft(ordered(draws.between(first, last, count), draws.between(first, last, count)), fibers)


def nested(draws: Draws, size: Size) -> Draft:
    """fibers nested or disjoint, each lightpath inside a random one"""
    return _inside(draws, nested_spans(draws, size.links, planting.fiber_count(size)), size.lightpaths)


def crossing(draws: Draws, size: Size) -> Draft:
    """uniform fibers, each lightpath inside a random one"""
    return _inside(draws, uniform_spans(draws, size.links, planting.fiber_count(size)), size.lightpaths)


def planted(draws: Draws, size: Size) -> Draft:
    """uniform fibers, filled completely: the optimum is known"""
    fibers = uniform_spans(draws, size.links, planting.fiber_count(size))
    return Draft(planting.fill(draws, fibers, size), fibers, optimum=size.wavelengths)
