"""The files in which networks and their demands are published, told apart by their content."""

from fiberbench.formats.drafts import NetworkFile
from fiberbench.formats.networks import arc_lists, gml, graphml, json_kinds, safe_xml, sndlib
from fiberbench.formats.networks.aliases import demands_on
from fiberbench.formats.networks.foreign import foreign_kind, refuse_foreign_text, xml_refusal

__all__ = ["demands_on", "foreign_kind", "network_file"]


def network_file(text: str, data: bytes) -> NetworkFile | None:
    """``None`` if it may be a table or our own JSON. ``data`` is for XML, which names its own encoding."""
    refuse_foreign_text(text)
    if (root := safe_xml.root_of(text, data)) is None:
        return json_kinds.parse(text) or sndlib.parse_native(text) or gml.parse(text) or arc_lists.parse(text)
    if root.tag == "graphml":
        return graphml.parse(root)
    if root.tag == "network" and root.find("networkStructure") is not None:
        return sndlib.parse_xml(root)
    raise xml_refusal(root.tag)
