"""What all pictures share: a style in which names stay text, and saving."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fiberbench.errors import printable
from fiberbench.report.fonts import families_for

Floats = NDArray[np.floating[Any]]

INK, FAINT, ACCENT, WARM = "#1f2933", "#cbd2d9", "#0b6fa4", "#e08a1e"

_UNDATED = {"svg": {"Creator": None, "Date": None}, "pdf": {"Creator": None, "CreationDate": None}}


@contextmanager
def styled(names: Iterable[str] = ()) -> Iterator[None]:
    """With fonts that have the letters of these names, or else a warning."""
    families = families_for(names)
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,
                "text.usetex": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "fiberbench",
                "pdf.fonttype": 42,
                "font.family": families,
                "font.size": 9,
                "axes.spines.top": False,
                "axes.spines.right": False,
                "axes.axisbelow": True,
                "grid.color": "#e4e7eb",
                "legend.frameon": False,
                "figure.constrained_layout.use": True,
            }
        )
        yield


def label(name: str, most: int = 32) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    short = printable(name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}")
    return f" {short}" if short.startswith("_") else short


def rendered(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=150, metadata=_UNDATED.get(kind))
    return data.getvalue()
