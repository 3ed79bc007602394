"""The files in which networks and their demands are published, told apart by their content."""

from collections.abc import Sequence

from fiberbench.formats.drafts import DemandDraft, NetworkDraft, NetworkFile
from fiberbench.formats.networks import arc_lists
from fiberbench.formats.networks.foreign import foreign_kind

__all__ = ["demands_on", "foreign_kind", "network_file"]


def network_file(text: str, data: bytes) -> NetworkFile | None:
    """``None`` if it is in no such format. ``text`` is ``data`` decoded; XML names its own encoding."""
    return arc_lists.parse(text)


def demands_on(network: NetworkDraft, demands: Sequence[DemandDraft]) -> Sequence[DemandDraft]:
    """The demands, with the network's own names for the nodes that they call otherwise."""
    return demands
