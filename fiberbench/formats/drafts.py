"""A network and its demands as a file states them, before any flag is applied. Everything counts from 0."""

from collections.abc import Sequence
from typing import NamedTuple


class NetworkDraft(NamedTuple):
    nodes: Sequence[str]
    """Distinct names."""
    links: Sequence[tuple[int, int]]
    lengths: Sequence[float] | None = None
    laid: Sequence[int] | None = None
    directed: bool = False
    coordinates: Sequence[tuple[float, float] | None] | None = None
    unit: str = ""
    notes: Sequence[str] = ()
    """How the file was understood, each to follow the word "read"."""


class DemandDraft(NamedTuple):
    source: str
    destination: str
    place: str
    """Where it stands in its file, for messages."""
    count: int | None = None
    rate: float | None = None
    """In place of a count: ⌈rate / line rate⌉ lightpaths."""
    id: str = ""
    via: Sequence[str] = ()
    """Nodes that its route must pass, in order. The ends may be among them."""
    is_protected: bool = False
    disjoint_from: Sequence[str] = ()
    """The ids of demands with which it may share no link."""
