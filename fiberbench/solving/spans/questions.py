"""The two problems on a line or ring without switching."""

from collections.abc import Callable
from typing import Any

from fiberbench.errors import InputError
from fiberbench.exact.formulation import Formulation
from fiberbench.exact.spans.given_fibers import GivenFibers
from fiberbench.exact.spans.methods import best_model
from fiberbench.exact.spans.pairing import Pairing
from fiberbench.exact.spans.start_grouped import StartGrouped
from fiberbench.exact.spans.textbook import Textbook
from fiberbench.intervals.bounds import load_bound, span_bound
from fiberbench.intervals.layout import plan_of
from fiberbench.intervals.packing import any_cross, packed_plan, packing_of
from fiberbench.intervals.spans import spans_of
from fiberbench.model import LOAD_BOUND, Bound, Instance, Plan
from fiberbench.race import LengthRace, PackingRace
from fiberbench.runtime.deadline import Deadline
from fiberbench.solving.question import Question, Shape
from fiberbench.solving.spans import labels, starts


class LeastFiber(Question[Instance]):
    problem, network, command, measure = "minimize", "spans", "solve", "length"

    @property
    def shape(self) -> Shape:
        return self.instance.topology

    @property
    def peak_fibers(self) -> int:
        return int(spans_of(self.instance).fibers_needed.max(initial=0))

    def content(self) -> tuple[tuple[Any, ...], list[Any]]:
        line = self.instance
        return (self.problem, line.topology, line.links, line.wavelengths), [line.demands, line.lengths, None]

    def bound(self) -> Bound:
        return Bound(load_bound(spans_of(self.instance)), LOAD_BOUND)

    def open_race(self, deadline: Deadline, enough: int | None) -> LengthRace:
        return starts.open_length_race(self.instance, deadline)

    def plan_of(self, race: LengthRace) -> Plan:
        return plan_of(self.instance, race.spans, race.best)

    def plan_from_labels(self, answer: Any) -> Plan:
        return labels.plan_from_labels(self.instance, answer)

    def models(self) -> dict[str | None, Callable[[], Formulation[Any]]]:
        spans = spans_of(self.instance)

        def pairing() -> Pairing:
            if spans.wavelengths != 2 or spans.is_ring:
                raise InputError("the pairing model needs a line with 2 wavelengths")
            return Pairing(spans)

        def textbook() -> Textbook:
            race = self.open_race(Deadline(), None)
            starts.offer_approximations(race)
            return Textbook(spans, race.value)

        return {
            None: lambda: best_model(spans),
            "start-grouped": lambda: StartGrouped(spans),
            "pairing": pairing,
            "textbook": textbook,
        }


class FewestWavelengths(Question[Instance]):
    problem, network, command, measure = "pack", "spans", "pack", "wavelengths"

    @property
    def shape(self) -> Shape:
        first, last = self.instance.given_fibers.T
        return "crossing" if any_cross(first - 1, last) else "nested"

    def content(self) -> tuple[tuple[Any, ...], list[Any]]:
        line = self.instance
        return (self.problem, line.topology, line.links, None), [line.demands, line.lengths, line.fibers]

    def bound(self) -> Bound:
        return span_bound(packing_of(self.instance))

    def open_race(self, deadline: Deadline, enough: int | None) -> PackingRace:
        return starts.open_packing_race(self.instance, deadline, enough)

    def plan_of(self, race: PackingRace) -> Plan:
        return packed_plan(self.instance, race.packing, race.best)

    def plan_from_labels(self, answer: Any) -> Plan:
        return labels.packing_from_labels(self.instance, answer)

    def models(self) -> dict[str | None, Callable[[], Formulation[Any]]]:
        packing = packing_of(self.instance)
        return dict.fromkeys(
            (None, "start-grouped"),
            lambda: GivenFibers(packing, span_bound(packing).value, int(packing.spans.load.max())),
        )
