"""Whatever happens to a file, it ends in an instance or in a message."""

import json
import random
import re
import time
import warnings

import pytest

from fiberbench import read
from fiberbench.errors import InputError
from tests.formats.networks import samples

FILES = {
    "net": "3 3\n0 1\n1 0\n1 2\n",
    "trf": "2\n0 2\n1 0\n",
    "native": samples.NATIVE,
    "xml": samples.SNDLIB_XML,
    "gml": samples.GML,
    "graphml": samples.GRAPHML,
    "node-link": json.dumps(samples.node_link(), indent=1),
    "topology": json.dumps(samples.gnpy_topology(), indent=1),
    "requests": json.dumps(samples.gnpy_requests(), indent=1),
}
WORDS = [
    "",
    "-1",
    "0",
    "1e999",
    "9" * 400,
    "NaN",
    "null",
    "true",
    "[]",
    "{}",
    "[[1]]",
    "[{}]",
    '""',
    '" "',
    '"\\ud800"',
]
WORDS += ['{"a": []}', "(", ")", "[", "]", '"', "<", "&", "#", "\n", "٣", "é", "\x1b", "hex", "undefined"]


VALUES = [None, True, -1, 0, 0.5, 10**400, float("nan"), "", "x", "\ud800", [], {}, [[1]], [{}], {"a": []}]


def with_another_value(content, rng):
    """Still JSON, so that the damage gets past its parser."""
    key = rng.choice(list(content) if isinstance(content, dict) else range(len(content)))
    goes_on = content[key] and isinstance(content[key], dict | list) and rng.random() < 0.85
    content[key] = with_another_value(content[key], rng) if goes_on else rng.choice(VALUES)
    return content


def damaged(text, rng):
    if text.startswith("{") and rng.random() < 0.7:
        return json.dumps(with_another_value(json.loads(text), rng)).encode()
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice(
            [r'"[^"\n]*"|[\w.]+', r"[\w.-]+", r".*\n", r"\[[^\[\]]*\]|\{[^{}]*\}|<[^<>]*>|\S"]
        )
        pieces = list(re.finditer(pattern, text)) or [re.match("", text)]
        start, end = rng.choice(pieces).span()
        new = rng.choice([rng.choice(WORDS), rng.choice(WORDS), rng.choice(pieces)[0], text[start:end] * 2])
        text = text[:start] + new + text[end:] * (rng.random() > 0.03)
    return text.encode(rng.choice(["utf-8", "utf-8", "latin-1"]), "replace")


# The file that completes each, and whether that is the one with the demands.
PARTNERS = {
    "net": (FILES["trf"], True),
    "trf": (FILES["net"], False),
    "gml": ("source,destination\nA & Co,Peer\n", True),
    "graphml": ("source,destination\nA & Co,Peer\n", True),
    "topology": (FILES["requests"], True),
    "requests": (FILES["topology"], False),
}


def outcome(folder, kind, data):
    (demands := folder / "damaged").write_bytes(data)
    network = None
    if kind in PARTNERS:
        text, has_demands = PARTNERS[kind]
        (network := folder / "partner").write_text(text)
        if has_demands:
            demands, network = network, demands
    try:
        with warnings.catch_warnings(action="ignore"):
            read(demands, network=network, wavelengths=4)
    except InputError:
        return "refused"
    return "read"


@pytest.mark.parametrize("kind", FILES)
def test_random_damage(tmp_path, kind):
    rng = random.Random(kind)
    assert {outcome(tmp_path, kind, damaged(FILES[kind], rng)) for _ in range(80)} == {"read", "refused"}


@pytest.mark.parametrize("kind", ["", *FILES])
def test_long_runs_take_no_quadratic_time(tmp_path, kind):
    text = FILES.get(kind, "")
    outcome(tmp_path, kind, text.encode())  # any compiling is done before the clock starts
    started = time.process_time()
    for run in (" ", "1", "a", "#", "( ", '"', "<"):
        for place in {0, text.find(" ", len(text) // 2) + 1, text.find("1.0") + 1}:
            outcome(tmp_path, kind, (text[:place] + run * 100_000 + "x" + text[place:]).encode())
    assert time.process_time() - started < 20
