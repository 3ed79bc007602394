"""What all pictures share: a style in which names stay text, and saving."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from fiberbench.errors import printable

INK, FAINT, ACCENT, WARM = "#1f2933", "#cbd2d9", "#0b6fa4", "#e08a1e"

_UNDATED = {"svg": {"Creator": None, "Date": None}, "pdf": {"Creator": None, "CreationDate": None}}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,
                "text.usetex": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "fiberbench",
                "pdf.fonttype": 42,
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
