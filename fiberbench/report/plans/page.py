"""A figure that is laid out in points, since names must know how much room they have."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure


class Page:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.figure: Any = Figure((width / 72, height / 72))
        self.figure.set_layout_engine("none")

    def axes(self, left: float, bottom: float, width: float, height: float, **style: Any) -> Any:
        box = np.array([left, bottom, width, height]) / [self.width, self.height, self.width, self.height]
        return self.figure.add_axes(box, **style)

    def text(self, x: float, y: float, text: str, size: float = 10, **style: Any) -> None:
        self.figure.text(x / self.width, y / self.height, text, size=size, **style)

    def legend(self, x: float, y: float, handles: list[Any], corner: str, title: str | None = None) -> None:
        self.figure.legend(
            handles=handles,
            title=title,
            loc=corner,
            bbox_to_anchor=(x / self.width, y / self.height),
            ncols=len(handles),
            alignment="left",
            fontsize=8.5,
            borderaxespad=0,
            columnspacing=0.9,
            handlelength=1.3,
            handletextpad=0.4,
        )
