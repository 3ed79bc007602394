"""The textbook model: the baseline, and a check that shares nothing with the start-grouped one."""

import numpy as np

from fiberbench.arrays.sorting import runs
from fiberbench.engines.program import Builder, Program, Terms
from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, colored
from fiberbench.intervals.spans import Spans, length_unit
from fiberbench.model import Ints


class Textbook:
    """``y`` puts a lightpath on a fiber, and on a ring on one of its wavelengths; ``z`` lays it on a link.

    A fiber here may have gaps. ``known_length`` is that of any plan, and caps the number of fibers.
    """

    name = "textbook"

    def __init__(self, spans: Spans, known_length: int) -> None:
        self.spans, self.unit = spans, length_unit(spans)
        # No optimal plan has more fibers on a link than its load, or than the known plan's excess pays for.
        spare = (known_length - load_bound(spans)) // spans.link_length
        deepest = int(np.minimum(spans.fibers_needed + spare, spans.load).max())
        # Spans so deep line up in as many rows; on a ring, those through one node need rows of their own.
        self.fibers = min(len(spans), deepest * (1 + spans.is_ring))
        self.capacity = min(spans.wavelengths, len(spans))
        self.tracks_per_fiber = self.capacity if spans.is_ring else 1

    @property
    def size(self) -> float:
        cells = float(np.sum(self.spans.end - self.spans.start + 2)) + self.spans.links
        return cells * self.fibers * self.tracks_per_fiber

    def build(self) -> Program:
        spans, links, builder = self.spans, self.spans.links, Builder()
        tracks = self.fibers * self.tracks_per_fiber
        self.placed = builder.variables("y", len(spans) * tracks, 1).reshape(len(spans), tracks)
        lengths = np.tile(-(-spans.link_length // self.unit), self.fibers)
        laid = builder.variables("z", self.fibers * links, 1, lengths).reshape(self.fibers, links)
        builder.rows(len(spans), Terms(np.arange(len(spans))[:, None], self.placed), lower=1, upper=1)
        path, offset = runs(spans.end - spans.start)
        link = (spans.start[path] + offset) % links
        load = Terms(link[:, None] + np.arange(tracks) * links, self.placed[path])
        per_track = self.capacity // self.tracks_per_fiber
        room = Terms(
            np.arange(tracks * links), np.repeat(laid, self.tracks_per_fiber, axis=0).ravel(), -per_track
        )
        builder.rows(tracks * links, load, room, upper=0)
        return builder.build()

    def encode(self, channels: Channels) -> Ints | None:
        return None

    def decode(self, values: Ints) -> Channels:
        track = values[self.placed].argmax(axis=1)
        if self.spans.is_ring:
            return Channels(*np.divmod(track, self.capacity))
        return colored(self.spans, track)
