"""The commands that work on one instance."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from fiberbench.cli import options as o
from fiberbench.cli.console import NO, UNDECIDED, say, show, status_line
from fiberbench.errors import InvalidPlan, counted

if TYPE_CHECKING:
    from fiberbench.model import Instance, Problem, Result


@o.with_reading_flags
def solve(
    reading: o.Reading,
    file: o.File,
    algorithm: o.Algorithm = "auto",
    wavelengths: o.Wavelengths = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    epsilon: o.Epsilon = None,
    solver: o.Solver = None,
    threads: o.Threads = None,
    output: o.PlanOutput = None,
    as_json: o.AsJson = False,
) -> None:
    """Choose the fibers of least total length."""
    instance, summary = _read(file, reading, wavelengths, "minimize", output)
    settings = {"time_limit": time_limit, "seed": seed, "solver": solver, "threads": threads}
    result = _run(instance, "minimize", algorithm, iterations=iterations, epsilon=epsilon, **settings)
    _report(instance, result, summary, output, as_json)


@o.with_reading_flags
def pack(
    reading: o.Reading,
    file: o.File,
    algorithm: o.Algorithm = "auto",
    wavelengths: Annotated[
        int | None, Option("-w", "--wavelengths", metavar="N", help="Only ask whether N wavelengths suffice.")
    ] = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    solver: o.Solver = None,
    threads: o.Threads = None,
    output: o.PlanOutput = None,
    as_json: o.AsJson = False,
) -> None:
    """Fit the demands into given fibers, with the fewest wavelengths."""
    instance, summary = _read(file, reading, None, "pack", output)
    settings = {"time_limit": time_limit, "seed": seed, "solver": solver, "threads": threads}
    result = _run(instance, "pack", algorithm, wavelengths=wavelengths, **settings)
    fits = wavelengths is None or result.value <= wavelengths
    _report(instance, result, summary, output if fits else None, as_json)
    if wavelengths is None:
        return
    tell, asked = say if as_json else show, counted(wavelengths, "wavelength")
    unwritten = f"; {output} is not written" if output else ""
    if fits:
        tell(f"yes: the demands fit with {asked}")
    elif result.lower_bound > wavelengths:
        tell(f"no: the demands do not fit with {asked} ({result.bound_reason}){unwritten}")
        raise Exit(NO)
    else:
        advice = "a longer --time-limit" if algorithm == "auto" else "-a auto"
        tell(f"undecided: no packing with {asked} and no proof against one; try {advice}{unwritten}")
        raise Exit(UNDECIDED)


@o.with_reading_flags
def verify(
    reading: o.Reading,
    file: o.File,
    plan: Annotated[Path, Argument(help="The plan: JSON, CSV or xlsx.")],
    wavelengths: o.Wavelengths = None,
) -> None:
    """Check a plan, and name the rule that it breaks."""
    from fiberbench.formats.files import placed
    from fiberbench.formats.plans import read_saved_plan

    instance, _ = _read(file, reading, wavelengths)
    saved = read_saved_plan(plan, instance)
    with placed(file):
        value = saved.verify(instance)
    if saved.plan.problem == "pack":
        if wavelengths is not None and value > wavelengths:
            raise InvalidPlan("wavelength range", f"the packing needs {value} wavelengths, not {wavelengths}")
        show(f"valid: a packing with {counted(int(value), 'wavelength')}")
    else:
        each = counted(instance.wavelengths or saved.plan.wavelengths or 0, "wavelength")
        show(f"valid: length {value}, in {counted(len(saved.plan.fibers), 'fiber')} of {each}")
    if saved.claims.get("lower_bound") is not None:
        show(f"Its lower bound, {saved.claims['lower_bound']}, is not checked: that takes solving again.")


@o.with_reading_flags
def plot(
    reading: o.Reading,
    file: o.File,
    output: Annotated[Path, Option("-o", "--output", metavar="PICTURE", help="A .png or .svg file.")],
    plan: Annotated[Path | None, Argument(help="The plan to draw. Without it, one is made.")] = None,
    algorithm: o.Algorithm = "auto",
    wavelengths: o.Wavelengths = None,
    time_limit: Annotated[float, Option(metavar="S", help="For making a plan.")] = 2,
) -> None:
    """Draw the load, the fibers and their lightpaths."""
    from fiberbench.formats.files import check_output, placed, replacing
    from fiberbench.formats.plans import read_saved_plan
    from fiberbench.model import Plan
    from fiberbench.report.plan_picture import plan_picture

    check_output(output, (".png", ".svg"), [file, plan, reading["network"], reading["fibers"]])
    instance, _ = _read(file, reading, wavelengths)
    drawn, title = None, instance.name
    if plan is not None:
        saved = read_saved_plan(plan, instance)
        with placed(file):
            drawn, value, remark = saved.plan, saved.verify(instance), ""
    elif instance.wavelengths is not None or instance.fibers is not None:
        result = _run(instance, _problem_of(instance), algorithm, time_limit=time_limit)
        assert isinstance(result.plan, Plan)
        drawn, value = result.plan, result.value
        remark = ", optimal" if result.optimal else f", lower bound {result.lower_bound}"
    if drawn is not None:
        title += f": {value} wavelengths{remark}" if drawn.problem == "pack" else f": length {value}{remark}"
    picture = plan_picture(instance, drawn, title, output.suffix.lower()[1:])
    with replacing(output) as temporary:
        temporary.write_bytes(picture)
    show(f"wrote {output}" + "; it shows the load alone, since a plan needs -w" * (drawn is None))


@o.with_reading_flags
def export(
    reading: o.Reading,
    file: o.File,
    output: Annotated[Path, Option("-o", "--output", metavar="MODEL", help="An .mps or .lp file.")],
    wavelengths: o.Wavelengths = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="start-grouped, pairing or textbook.  [default: by shape]")
    ] = None,
    packing: Annotated[
        bool, Option("--pack", help="The packing model, though wavelengths are given.")
    ] = False,
) -> None:
    """Write the exact model for another solver."""
    from fiberbench.formats.files import check_output, placed
    from fiberbench.formats.models import write_model

    check_output(output, (".mps", ".lp"), [file, reading["network"], reading["fibers"]])
    instance, _ = _read(file, reading, wavelengths)
    with placed(file):
        description = write_model(instance, "pack" if packing else _problem_of(instance), model, output)
    show(f"wrote {output}, {description}")


def _problem_of(instance: "Instance") -> "Problem":
    return "pack" if instance.wavelengths is None and instance.fibers is not None else "minimize"


def _read(
    file: Path,
    reading: o.Reading,
    wavelengths: int | None,
    problem: "Problem | None" = None,
    output: Path | None = None,
) -> tuple["Instance", list[str]]:
    """The instance and its summary. Whatever would fail later, fails here."""
    from fiberbench.cli.summaries import describe_instance
    from fiberbench.formats.files import placed
    from fiberbench.formats.instances import Flags, read_explained
    from fiberbench.formats.plans import check_plan_output

    instance, notes = read_explained(file, Flags(wavelengths, **reading))
    if output is not None:
        check_plan_output(output, instance, [file, reading["network"], reading["fibers"]])
    with placed(file):
        if problem == "minimize":
            instance.required_wavelengths()
        return instance, list(describe_instance(instance, notes, problem == "pack"))


def _run(instance: "Instance", problem: "Problem", algorithm: str, **settings: Any) -> "Result":
    from fiberbench import solving

    run = solving.pack if problem == "pack" else solving.solve
    # What a user's own algorithm prints must not end up in the output of --json.
    with contextlib.redirect_stdout(sys.stderr), status_line("solving") as update:

        def progress(value: float, bound: float) -> None:
            update(f"best {value}, bound {bound}, gap {value / (bound or 1) - 1:.2%}; Ctrl-C keeps the best")

        return run(instance, algorithm, progress=progress, **settings)


def _report(
    instance: "Instance", result: "Result", summary: list[str], output: Path | None, as_json: bool
) -> None:
    from fiberbench.cli.summaries import describe_result
    from fiberbench.formats.json_files import plan_text
    from fiberbench.formats.plans import write_plan

    if output is not None:
        write_plan(instance, result, output)
    if as_json:
        print(plan_text(result), end="")
    else:
        show(*summary, *describe_result(instance, result), *(["", f"wrote {output}"] if output else []))
