"""Lightpaths on too few wavelengths clash, and cells where they do grow dearer until some give way."""

from concurrent.futures import Executor
from types import SimpleNamespace

import numpy as np

from fiberbench.graphs.flows import Floats
from fiberbench.graphs.lighting import Lighting
from fiberbench.graphs.traffic import Traffic
from fiberbench.runtime.deadline import Deadline
from fiberbench.search.chance import seeded
from fiberbench.search.meshes.board import FINE, empty_board, empty_journals, lay_out
from fiberbench.search.meshes.corridors import corridors_of
from fiberbench.search.meshes.moves import Mover, Rules, negotiate
from fiberbench.search.meshes.paths import lighting_of, paths_of
from fiberbench.search.meshes.routing import network_of
from fiberbench.search.meshes.vectors import LANES

T = SimpleNamespace(
    unit=64,
    mix=0.5,
    cap=2.5,
    slack=1.5,
    w0=1.5,
    phi=77,
    focus=128,
    rise=0.1,
    last=1.0,
    patience=100,
    sweeps=20,
    decay=0.25,
    learn=0.9,
)

_WORK_AT_ONCE = 10_000_000  # in relaxations of a vector, between two looks at the clock
_ENTRIES = 2**17


class Negotiation:
    def __init__(
        self, traffic: Traffic, start: Lighting, price: Floats, seed: int, threads: int, deadline: Deadline
    ) -> None:
        """Raises ``OutOfTime``."""
        self.traffic, self.network, self.paths = traffic, network_of(traffic), paths_of(traffic, start)
        unit = max(1, min(T.unit, 4000 // int(start.routes.hops.max())))
        self.base = np.ceil(unit * (1 - T.mix + T.mix * np.minimum(price, T.cap))).astype(np.int64)
        self.corridors = corridors_of(traffic, self.base, int(T.slack * self.base.mean()), deadline)
        self.rules = Rules(
            int(T.focus), int(T.rise * unit * FINE), int(T.last * unit * FINE), int(T.patience)
        )
        self.rest = (self.base[:, None] * (FINE * T.w0)).astype(np.int32)
        self.weight = np.repeat(self.rest, start.wavelengths_used, axis=1)
        everyone = np.arange(len(start.wavelength))
        self.movers = [
            Mover(
                number,
                everyone[everyone // 16 % threads == number],
                seeded(seed + number),
                np.zeros(traffic.nodes, np.uint32),
            )
            for number in range(threads)
        ]
        self.journals = empty_journals(threads, _ENTRIES)
        self.moves = self.era_ends = 0

    @property
    def clashes(self) -> int:
        return int(self.boards[0].tally["clashes"][0])

    def lighting(self) -> Lighting:
        return lighting_of(self.paths)

    def use(self, wavelengths: int) -> None:
        """Add empty wavelengths, or give up the least loaded ones and scatter their lightpaths."""
        had, lanes = self.weight.shape[1], self.paths.rows["lane"]
        load = self.base @ self.lighting().usage(self.traffic.links, had)
        order = np.argsort(-load, kind="stable")
        lanes[:] = np.argsort(order)[lanes]
        loose = np.flatnonzero(lanes >= wavelengths)
        lanes[loose] = np.arange(len(loose)) % wavelengths
        self.weight = np.ascontiguousarray(self.weight[:, order[np.arange(wavelengths) % had]])
        width = -(-wavelengths // LANES) * LANES
        self.boards = [empty_board(self.traffic.nodes, self.base, width, int(T.phi)) for _ in self.movers]
        self._lay_out()

    def run(self, most: int, pool: Executor) -> None:
        """For some tens of milliseconds, and at most so many moves."""
        if self.moves >= self.era_ends:
            self._forget()
        arcs = (self.corridors.end - self.corridors.begin).mean() + 20
        at_once = int(_WORK_AT_ONCE / (arcs * (2 + self.boards[0].table.width // LANES))) + 1
        moves = min(at_once, -(-min(most, self.era_ends - self.moves) // len(self.movers)))
        others = [pool.submit(self._move, mover, moves) for mover in self.movers[1:]]
        self._move(self.movers[0], moves)
        for other in others:
            other.result()
        for mover in self.movers:
            self._move(mover, 0)  # reads the last news
        for board in self.boards:
            self.moves += int(board.tally["moves"][0])
            board.tally["written"] = board.tally["moves"] = 0
            board.table.visit[:] = -1
        self.journals.written[:] = self.journals.read[:] = 0
        self.weight = (
            self.boards[0].cells["weight"].reshape(self.traffic.links, -1)[:, : self.weight.shape[1]]
        )

    def _move(self, mover: Mover, moves: int) -> None:
        board = self.boards[mover.number]
        negotiate(self.network, self.corridors, self.paths, board, self.journals, mover, self.rules, moves)

    def _forget(self) -> None:
        mean = self.weight.sum(axis=1, keepdims=True) // self.weight.shape[1]
        goal = self.rest + (mean - self.rest) * T.learn
        self.weight = (self.weight + (goal - self.weight) * T.decay).astype(np.int32)
        self._lay_out()

    def _lay_out(self) -> None:
        usage = self.lighting().usage(*self.weight.shape)
        left = (self.traffic.laid[:, None] - usage).astype(np.int32)
        for mover, board in zip(self.movers, self.boards, strict=True):
            lay_out(board, self.paths, mover.members, self.weight, left)
        self.era_ends = self.moves + int(T.sweeps * len(self.paths.rows))
