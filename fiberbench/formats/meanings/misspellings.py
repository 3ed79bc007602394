"""A misspelled name in a table of links makes a node of its own, and so another network."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from fiberbench.formats.tables.cells import header_key
from fiberbench.model import limits

_SHORTEST, _LONGEST = 4, 60  # shorter names are codes, which differ by one letter on purpose
_MOST_REPORTED = 5


def lookalikes(names: Sequence[str], links: Sequence[tuple[int, int]]) -> list[tuple[str, str]]:
    """Pairs that are one slip apart, of which one is a dead end, and which no link joins.

    >>> lookalikes(["Alder", "Birch", "Adler"], [(0, 1), (1, 2)])
    [('Alder', 'Adler')]
    """
    if len(names) > limits.MAX_MESH_NODES:  # nobody types as many
        return []
    degree, joined = Counter(node for link in links for node in link), set(map(frozenset, links))
    # Two names are one slip apart if they are equal once each has lost at most one letter.
    alike: defaultdict[str, set[int]] = defaultdict(set)
    for node, name in enumerate(names):
        plain = header_key(unicodedata.normalize("NFKD", name))
        alike[plain].add(node)
        if _SHORTEST <= len(plain) <= _LONGEST:
            for place in _places_of_slips(name, plain):
                alike[plain[:place] + plain[place + 1 :]].add(node)
    # Three or more alike are a series.
    pairs = {(min(nodes), max(nodes)) for nodes in alike.values() if len(nodes) == 2}
    suspects = (pair for pair in sorted(pairs) if frozenset(pair) not in joined)
    found = [(names[one], names[other]) for one, other in suspects if 1 in (degree[one], degree[other])]
    return found[:_MOST_REPORTED]


def _places_of_slips(name: str, plain: str) -> list[int]:
    """Not at digits, nor at a last letter that stands alone, as in "Hub 2" and "Site B"."""
    is_lettered = not name[-2:-1].isalpha() or (name[-1].isupper() and not name.isupper())
    return [place for place in range(len(plain) - is_lettered) if not plain[place].isdigit()]
