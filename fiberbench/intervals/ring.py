"""Any line algorithm on a ring (section 3): cut at a link, solve both parts, merge fibers."""

from collections.abc import Callable

import numpy as np

from fiberbench.arrays.sorting import first_of_each, stable_order
from fiberbench.intervals.layout import Channels, Layout, trim
from fiberbench.intervals.spans import Spans, arrange
from fiberbench.model import Ints
from fiberbench.runtime.jit import kernel, step

LineAlgorithm = Callable[[Spans], Channels]

_MOST_CUTS = 8
_LIGHTPATHS_OVER_ALL_CUTS = 8_000
# Merging tries all pairs of fibers, so it looks at the emptiest fibers and the lowest wavelengths only.
_MERGE_CANDIDATES = 256
_MERGE_WAVELENGTHS = 256


def lay_out(spans: Spans, algorithm: LineAlgorithm) -> Layout:
    """Run a line algorithm on a line or a ring. On a ring, keep the best of the promising cuts."""
    if not len(spans):
        return trim(spans, Channels(spans.start, spans.start))
    if not spans.is_ring:
        return trim(spans, algorithm(spans))
    tries = min(_MOST_CUTS, max(1, _LIGHTPATHS_OVER_ALL_CUTS // len(spans)))
    cuts = stable_order(spans.load)[:tries]
    return min((_cut_at(spans, int(cut), algorithm) for cut in cuts), key=lambda layout: layout.length)


def _cut_at(spans: Spans, cut: int, algorithm: LineAlgorithm) -> Layout:
    links = spans.links
    # Count nodes from the cut link's far end. Lightpaths that then pass node n-1 cross the cut.
    start = (spans.start - cut - 1) % links
    end = start + spans.end - spans.start
    crosses = end >= links

    def position_of(node: Ints) -> Ints:
        laps, rest = np.divmod(node + cut + 1, links)
        distance: Ints = spans.position[rest] + laps * spans.position[links]
        return distance

    group, wavelength = np.empty_like(start), np.empty_like(start)
    groups = 0
    for members in (np.flatnonzero(crosses), np.flatnonzero(~crosses)):
        if len(members):
            line = arrange(start[members], end[members], spans.wavelengths, position_of)
            channels = algorithm(line)
            members = members[line.source]
            group[members], wavelength[members] = channels.group + groups, channels.wavelength
            groups += int(channels.group.max()) + 1
    return _merge(spans, trim(spans, Channels(group, wavelength)), start, end)


def _merge(spans: Spans, layout: Layout, start: Ints, end: Ints) -> Layout:
    """Move whole fibers that avoid the cut into the free room of fibers that cross it (footnote 1)."""
    links, fibers = spans.links, len(layout.start)
    is_host = np.bincount(layout.fiber[end >= links], minlength=fibers) > 0
    use = np.bincount(layout.fiber, weights=spans.length, minlength=fibers) / layout.fiber_length
    emptiest = np.argsort(use, kind="stable")
    hosts = emptiest[is_host[emptiest]][:_MERGE_CANDIDATES]
    guests = emptiest[~is_host[emptiest]][:_MERGE_CANDIDATES]
    guests = guests[np.argsort(-layout.fiber_length[guests], kind="stable")]

    members = np.flatnonzero(np.isin(layout.fiber, np.concatenate((hosts, guests)), kind="table"))
    members = members[stable_order(layout.fiber[members] * links + start[members])]
    channels = Channels(layout.fiber[members], layout.wavelength[members])
    first = first_of_each(channels.group, fibers)
    width = min(spans.wavelengths, len(members), _MERGE_WAVELENGTHS)
    _absorb(start[members], end[members], channels, first, hosts, guests, links, width)
    group, wavelength = layout.fiber.copy(), layout.wavelength.copy()
    group[members], wavelength[members] = channels
    return trim(spans, Channels(group, wavelength))


@kernel
def _absorb(
    start: Ints, end: Ints, channels: Channels, first: Ints, hosts: Ints, guests: Ints, links: int, width: int
) -> None:
    """Every lightpath of a host crosses the cut, so each wavelength has one free window."""
    opens, closes = np.empty(width, dtype=np.int64), np.empty(width, dtype=np.int64)
    trial_opens = np.empty_like(opens)
    trial = np.empty_like(start)
    for host in hosts:
        opens.fill(0)
        closes.fill(links)
        for index in range(first[host], first[host + 1]):
            channel = channels.wavelength[index]
            if channel < width:
                opens[channel], closes[channel] = end[index] - links, start[index]
        left_tail, right_tail = end[first[host] : first[host + 1]].max() - links, start[first[host]]
        for guest in guests:
            begin, stop = first[guest], first[guest + 1]
            if channels.group[begin] != guest:
                continue
            if left_tail <= start[begin] and end[begin:stop].max() <= right_tail:
                continue  # no overlap, so nothing to save
            for channel in range(width):
                trial_opens[channel] = opens[channel]
            if _fit(start[begin:stop], end[begin:stop], trial_opens, closes, trial):
                opens, trial_opens = trial_opens, opens
                for index in range(begin, stop):
                    channels.group[index], channels.wavelength[index] = host, trial[index - begin]


@step
def _fit(start: Ints, end: Ints, opens: Ints, closes: Ints, chosen: Ints) -> bool:
    """Put each span, left to right, into the window that closes first among those that hold it."""
    for index in range(len(start)):
        best = -1
        for channel in range(len(opens)):
            holds = opens[channel] <= start[index] and end[index] <= closes[channel]
            if holds and (best < 0 or closes[channel] < closes[best]):
                best = channel
        if best < 0:
            return False
        opens[best], chosen[index] = end[index], best
    return True
