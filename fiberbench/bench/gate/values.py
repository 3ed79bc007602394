"""Compare a run's values with a baseline's. Nothing here depends on whether a proof finished in time."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from fiberbench.bench.gate.noise import Samples, overall_shift, single_shifts
from fiberbench.bench.rows import OWN, Row, grouped
from fiberbench.errors import counted
from fiberbench.model import Number

Pair = tuple[list[Row], list[Row]]
"""The repeats of one algorithm on one instance: the baseline's, and today's."""

_WORDS = ("better", "worse")


class Change(NamedTuple):
    what: str
    algorithm: str
    where: str
    baseline: object = ""
    now: object = ""

    def __str__(self) -> str:
        return f"{self.what}: {' on '.join(filter(None, (self.algorithm, self.where)))}: {self.now}"


def failures(rows: Sequence[Row]) -> Iterator[Change]:
    """What is wrong with a run, whatever the baseline says."""
    for row in rows:
        if row.status == "invalid":
            yield Change("invalid plan", row.algorithm, row.instance, now=row.detail)
        if row.breaks_guarantee:
            detail = f"{row.value} > {row.guarantee} = {row.guarantee_limit}"
            yield Change("broken guarantee", row.algorithm, row.instance, now=detail)
    for row in {row.key[:3]: row for row in rows if row.is_contradictory}.values():
        detail = f"a bound of {row.lower_bound}, but a plan of {row.best_known}"
        yield Change("solvers disagree", "", row.instance, now=detail)
    for name, runs in grouped((row for row in rows if row.kind == OWN), lambda row: row.algorithm).items():
        if all(row.status != "ok" for row in runs):
            yield Change("no run gave an answer", name, "", now=runs[0].detail)


def compare_values(rows: Sequence[Row], baseline: Sequence[Row]) -> tuple[list[Change], list[Change]]:
    """What got worse, and what got better."""
    worse = list(failures(rows))
    better: list[Change] = []
    current, pairs = grouped(rows, lambda row: row.key), []
    for key, olds in grouped(baseline, lambda row: row.key).items():
        old, news = olds[0], current.pop(key, [])
        if not news:
            worse.append(Change("missing row", old.algorithm, old.instance, old.value))
        elif old.digest and news[0].digest and old.digest != news[0].digest:
            worse.append(Change("changed instance", "", old.instance, old.digest, news[0].digest))
        else:
            worse += _faults(olds, news)
            if old.repeatable and _values(news) and _values(olds):
                pairs.append((olds, news))
            elif old.repeatable and _values(news):
                better.append(Change("better value", old.algorithm, old.instance, None, _mean(news)))
    for members in grouped(pairs, lambda pair: pair[0][0].algorithm).values():
        for change in _noisy_changes(members) if _is_noisy(members) else _exact_changes(members):
            (worse if change.what.startswith("worse") else better).append(change)
    for news in current.values():
        if failed := next(filter(_has_failed, news), None):
            worse.append(Change(failed.status, failed.algorithm, failed.instance, now=failed.detail))
        elif _values(news):
            better.append(Change("new row", news[0].algorithm, news[0].instance, now=_mean(news)))
    return list(dict.fromkeys(worse)), better


def _faults(olds: Sequence[Row], news: Sequence[Row]) -> Iterator[Change]:
    old, statuses = olds[0], {row.status for row in olds}
    if _exclude_each_other(old, news[0]):
        yield Change("changed optimum", "", old.instance, _optimum(old), _optimum(news[0]))
    for new in news:
        if _has_failed(new) and new.status not in statuses:
            yield Change(new.status, old.algorithm, old.instance, old.value, new.detail)
        elif new.status == "ok" and new.value is None:
            yield Change("missing value", old.algorithm, old.instance, old.value)


def _is_noisy(pairs: Sequence[Pair]) -> bool:
    """Its repeats differ, or a single run of it had another seed."""
    return any(len(set(_values(side))) > 1 for pair in pairs for side in pair) or any(
        len(olds) == len(news) == 1 and news[0].uses_seed and (olds[0].seed or 0) != (news[0].seed or 0)
        for olds, news in pairs
    )


def _exact_changes(pairs: Sequence[Pair]) -> Iterator[Change]:
    for olds, news in pairs:
        if (before := _values(olds)[0]) != (now := _values(news)[0]):
            yield Change(f"{_WORDS[now > before]} value", olds[0].algorithm, olds[0].instance, before, now)


def _noisy_changes(pairs: Sequence[Pair]) -> Iterator[Change]:
    name = pairs[0][0][0].algorithm
    samples = [
        Samples(*([value / (olds[0].best_known or 1) for value in _values(side)] for side in (olds, news)))
        for olds, news in pairs
    ]
    if sign := overall_shift(samples):
        before, now = (f"{fmean(map(fmean, side)):.4f}" for side in zip(*samples, strict=True))
        yield Change(f"{_WORDS[sign > 0]} mean ratio", name, counted(len(pairs), "instance"), before, now)
    for (olds, news), sign in zip(pairs, single_shifts(samples), strict=True):
        if sign:
            yield Change(f"{_WORDS[sign > 0]} value", name, olds[0].instance, _mean(olds), _mean(news))


def _values(repeats: Sequence[Row]) -> list[Number]:
    return [row.value for row in repeats if row.value is not None]


def _mean(repeats: Sequence[Row]) -> Number:
    values = _values(repeats)
    return values[0] if len(values) == 1 else round(fmean(values), 3)


def _has_failed(row: Row) -> bool:
    return row.status == "error" or (row.status == "timeout" and row.repeatable)


def _exclude_each_other(one: Row, other: Row) -> bool:
    """Each run confines the optimum to a range. Two correct ranges overlap."""
    return any(
        low.best_known is not None and low.best_known < (high.lower_bound or 0)
        for low, high in ((one, other), (other, one))
    )


def _optimum(row: Row) -> str:
    return str(row.best_known) if row.proven else f"{row.lower_bound} to {row.best_known}"
