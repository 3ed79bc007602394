"""Compare a run's values with a baseline's. Nothing here depends on whether a proof finished in time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fiberbench.bench.rows import Row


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


def compare_values(rows: Sequence[Row], baseline: Sequence[Row]) -> tuple[list[Change], list[Change]]:
    """What got worse, and what got better."""
    worse = list(failures(rows))
    better: list[Change] = []
    current = {row.key: row for row in rows}
    for old in baseline:
        new = current.pop(old.key, None)
        where = old.algorithm, old.instance
        if new is None:
            worse.append(Change("missing row", *where, old.value))
        elif old.digest and new.digest and old.digest != new.digest:
            worse.append(Change("changed instance", "", old.instance, old.digest, new.digest))
        else:
            if _exclude_each_other(old, new):
                worse.append(Change("changed optimum", "", old.instance, _optimum(old), _optimum(new)))
            if _has_failed(new) and new.status != old.status:
                worse.append(Change(new.status, *where, old.value, new.detail))
            elif new.status == "ok" and new.value is None:
                worse.append(Change("missing value", *where, old.value))
            elif old.repeatable and new.value is not None and new.value != old.value:
                is_worse = old.value is not None and new.value > old.value
                change = Change("worse value" if is_worse else "better value", *where, old.value, new.value)
                (worse if is_worse else better).append(change)
    for new in current.values():
        if new.status == "ok":
            better.append(Change("new row", new.algorithm, new.instance, now=new.value))
        elif _has_failed(new):
            worse.append(Change(new.status, new.algorithm, new.instance, now=new.detail))
    return list(dict.fromkeys(worse)), better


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
