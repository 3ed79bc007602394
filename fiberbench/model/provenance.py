"""What a file said beyond the question itself, so that a plan can answer in the file's own terms."""

from typing import NamedTuple


class Provenance(NamedTuple):
    """It changes no value, and two instances that differ only here are equal."""

    warnings: tuple[str, ...] = ()
    """What reading found doubtful. They stand next to the verdict."""
    unit: str = ""
    """Of the lengths, such as "km"."""
    backward: frozenset[int] = frozenset()
    """On a line or ring: the numbers of the demands that were typed against the node order."""
    has_times: bool = False
    """The spans were typed as times from 0, with the end not included."""
    routing: str = ""
    """Where the fixed routes come from, to end the sentence "optimal holds on ..."."""
