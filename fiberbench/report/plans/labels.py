"""Keep names from covering each other. All measures are in points."""

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from scipy.optimize import isotonic_regression

from fiberbench.report.canvas import Floats

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])
_STEPS_AWAY = (0, 6, 14, 24)
# What a place costs: for a point of distance, a square point covered, a piece of a line crossed,
# and another node that the name could be taken to belong to.
_STEP, _COVERED, _LINE_POINT, _RIVAL = 1.2, 3, 1.5, 12
_PASSES = 3


def sizes_of(texts: list[str], font_size: float) -> Floats:
    """The width and height of each."""
    font = FontProperties(size=font_size)
    widths = [text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] for text in texts]
    return np.column_stack((np.add(widths, 2), np.full(len(texts), font_size + 2)))


def spaced(places: Floats, gap: float, low: float, high: float) -> Floats:
    """The nearest places that keep their rising order, ``gap`` apart, between ``low`` and ``high``."""
    offsets = np.arange(len(places)) * gap
    moved: Floats = isotonic_regression(places - offsets).x.clip(low, high - offsets[-1]) + offsets
    return moved


def spaced_round(angles: Floats, gap: float) -> Floats:
    """The same on a circle, which is cut in the middle of its widest opening."""
    openings = np.diff(angles, append=angles[0] + 2 * np.pi)
    first = (int(np.argmax(openings)) + 1) % len(angles)
    turned = (np.roll(angles, -first) - angles[first]) % (2 * np.pi)
    low = (gap - float(openings.max())) / 2
    moved: Floats = np.roll(spaced(turned, gap, low, low + 2 * np.pi - gap), first) + angles[first]
    return moved


def placed_beside(
    anchors: Floats, sizes: Floats, radius: float, obstacles: Floats, lines: Floats, frame: Floats
) -> Floats:
    """The middle of a box of each size, near its anchor and inside the frame.

    It keeps off the other boxes and the ``obstacles``, which are rows of x, y, width and height, and where it
    can, off ``lines``, which are points along them.
    """
    boxes = np.vstack((np.column_stack((anchors, np.zeros_like(sizes))), obstacles))
    step = np.repeat(_STEPS_AWAY, len(_SIDES))
    side = np.tile(_SIDES, (len(_STEPS_AWAY), 1))
    for _ in range(_PASSES):
        for row, (anchor, size) in enumerate(zip(anchors, sizes, strict=True)):
            boxes[row, 2:] = 0
            places = anchor + side * (radius + step[:, None]) + np.sign(side) * size / 2
            low = np.maximum(places[:, None] - size / 2, boxes[:, :2] - boxes[:, 2:] / 2)
            high = np.minimum(places[:, None] + size / 2, boxes[:, :2] + boxes[:, 2:] / 2)
            near = lines[(np.abs(lines - anchor) < size + radius + step[-1]).all(axis=1)]
            crossed = (np.abs(places[:, None] - near) < size / 2 + 1).all(axis=2).sum(axis=1)
            outside = np.maximum(np.abs(places - frame / 2) - (frame - size) / 2, 0) @ size[::-1]
            covered = (high - low).clip(0).prod(axis=2).sum(axis=1) + outside
            apart = np.linalg.norm((np.abs(places[:, None] - anchors) - size / 2).clip(0), axis=2)
            rivals = (apart < apart[:, [row]] + radius).sum(axis=1) - 1
            cost = _STEP * step + _COVERED * covered + _LINE_POINT * crossed + _RIVAL * rivals
            boxes[row] = *places[np.argmin(cost)], *size
    return boxes[: len(anchors), :2]
