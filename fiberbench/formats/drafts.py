"""A network and its demands as a file states them, before any flag is applied. Everything counts from 0."""

from collections.abc import Mapping, Sequence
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
    aliases: Mapping[str, tuple[int, ...]] | None = None
    """Other names by which demands may call a node, or a link, which stands for the two nodes at its ends."""


class DemandDraft(NamedTuple):
    source: str
    destination: str
    place: str
    """Where it stands in its file, for messages."""
    count: int | None = None  # type: ignore[assignment]
    rate: float | None = None
    """With a line rate, ⌈rate / line rate⌉ lightpaths take the place of the count."""
    id: str = ""
    via: Sequence[str] = ()
    """Nodes that its route must pass, in order. The ends may be among them."""
    is_protected: bool = False
    disjoint_from: Sequence[str] = ()
    """The ids of demands with which it may share no link."""
    is_loose: bool = False
    """``via`` is a wish, to be dropped with a warning if no route can follow it."""


class NetworkFile(NamedTuple):
    """What a file in one of the field's formats holds: a network, demands, or both."""

    kind: str
    """For messages, such as "an SNDlib network"."""
    network: NetworkDraft | None = None
    demands: Sequence[DemandDraft] | None = None
    has_free_routes: bool = False
    """The solver chooses the routes, unless told otherwise."""
    notes: Sequence[str] = ()
    """How the demands were understood, each to follow the word "read"."""
    doubts: Sequence[str] = ()
    """Warnings for whoever uses the demands, and not only the network."""
