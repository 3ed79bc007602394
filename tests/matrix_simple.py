"""Algorithm Simple with its matrix, as the paper describes it. Links and rows count from 0."""

from itertools import groupby
from typing import NamedTuple

from fiberbench import Plan

RED, GREEN, BLUE = "red", "green", "blue"


class Run(NamedTuple):
    matrix: list
    allotted: list
    row_of: dict
    unplaced: list
    plan: Plan


def segments(colors, is_wanted):
    link = 0
    for wanted, run in groupby(colors, is_wanted):
        size = len(list(run))
        if wanted:
            yield link, link + size - 1
        link += size


def matrix_simple(instance, choose=min):
    """``choose`` picks among the lightpaths that fit, given as (first, -last, number)."""
    paths, links, mu = (instance.lightpaths - 1).tolist(), instance.links, instance.wavelengths
    load = [sum(first <= link <= last for first, last in paths) for link in range(links)]
    allotted = [-(-each // mu) * mu for each in load]
    height = max(allotted)
    matrix = [[RED if row < height - rows else GREEN for rows in allotted] for row in range(height)]
    unplaced, row_of = list(range(len(paths))), {}
    for row, colors in enumerate(matrix):
        available = list(segments(colors, GREEN.__eq__))
        while available:
            left, right = available.pop(0)
            fitting = [
                (paths[path][0], -paths[path][1], path)
                for path in unplaced
                if paths[path][0] <= right
                and paths[path][1] >= left
                and all(
                    left <= link <= right or colors[link] == BLUE
                    for link in range(paths[path][0], paths[path][1] + 1)
                )
            ]
            if fitting:
                first, negated_last, path = choose(fitting)
                unplaced.remove(path)
                row_of[path] = row
                available[:0] = [(a, b) for a, b in ((left, first - 1), (1 - negated_last, right)) if a <= b]
            else:
                for later in matrix[row:]:
                    later[left : right + 1] = [BLUE] * (right - left + 1)
    return Run(matrix, allotted, row_of, unplaced, _phase_two(instance, paths, matrix, row_of))


def _phase_two(instance, paths, matrix, row_of):
    mu, fibers, assignments = instance.wavelengths, [], []
    demand_of = [number for number, row in enumerate(instance.demands.tolist(), 1) for _ in range(row[2])]
    for top in range(0, len(matrix), mu):
        for left, right in segments(matrix[top], RED.__ne__):
            fibers += [[left + 1, right + 1]] * 2
            first_is_busy_until = [-1] * mu
            for path in sorted(row_of, key=paths.__getitem__):
                wavelength, (first, last) = row_of[path] - top, paths[path]
                if 0 <= wavelength < mu and left <= first <= right:
                    takes_first = first_is_busy_until[wavelength] < first
                    if takes_first:
                        first_is_busy_until[wavelength] = last
                    assignments.append([demand_of[path], len(fibers) - takes_first, wavelength + 1])
    return Plan(fibers, assignments)
