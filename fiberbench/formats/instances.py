"""Put an instance together from its files, and say how they were understood."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from fiberbench.errors import InputError, InputWarning, counted
from fiberbench.formats import files, instance_json
from fiberbench.formats.busy_time import busy_time_table, is_busy_time_header
from fiberbench.formats.files import FilePath, as_path, placed
from fiberbench.formats.flags import Flags, Route
from fiberbench.formats.network import LINKS, Network, corridor_in, graph_of, line_or_ring
from fiberbench.formats.span_tables import DEMANDS, FIBERS, common_size, fibers_in, spans_in
from fiberbench.formats.switching import finished, routed
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import AnyInstance, Instance, Mesh, Provenance
from fiberbench.model.checks import names

__all__ = ["Flags", "read", "read_explained", "write"]

_DEMAND_SHEETS = ("demands", "service", "services")
_LINK_SHEETS = ("links", "network")
_FIBER_SHEETS = ("fibers", "fibres")


def read(
    path: FilePath,
    wavelengths: int | None = None,
    *,
    network: FilePath | None = None,
    fibers: FilePath | None = None,
    corridor: str | Sequence[str] | None = None,
    route: Route | None = None,
    unit_size: bool = False,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    line_rate: float | None = None,
    switching: bool = False,
    reach: float | None = None,
) -> AnyInstance:
    """Read JSON, tables or network files. The keywords are the command line's flags.

    What is doubtful is raised as an ``InputWarning``, and kept in ``provenance.warnings``.
    """
    released = wavelengths, network, fibers, corridor, route, unit_size, encoding
    return read_explained(path, Flags(*released, columns, line_rate, switching, reach))[0]


def write(instance: AnyInstance, path: FilePath) -> None:
    """Write the instance file or the mesh file."""
    if not isinstance(instance, Instance | Mesh):
        raise InputError("write takes an Instance or a Mesh, and a path")
    files.check_output(as_path(path), [".json"])
    files.write_text(as_path(path), instance_json.instance_text(instance))


def read_explained(path: FilePath, flags: Flags) -> tuple[AnyInstance, list[str]]:
    """The instance, and a line on how each table was understood."""
    flags.check()
    with files.collector_paused(), _kept_warnings() as kept:
        reader = _Reader(Source(as_path(path), flags.encoding), flags)
        instance = reader.instance()
    if kept:
        with warnings.catch_warnings(action="ignore"):
            instance = instance.replace(provenance=instance.provenance._replace(warnings=tuple(kept)))
    return instance, reader.notes


@contextmanager
def _kept_warnings() -> Iterator[list[str]]:
    """Every ``InputWarning``, once, whatever the caller's filters. On leaving, they reach the caller too."""
    kept: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            yield kept
    finally:
        for message, category in dict.fromkeys((str(each.message), each.category) for each in caught or ()):
            kept += [message] * (category is InputWarning)
            warnings.warn(message, category, stacklevel=5)


class _Reader:
    def __init__(self, source: Source, flags: Flags) -> None:
        self.source, self.flags = source, flags
        self.notes: list[str] = []

    def instance(self) -> AnyInstance:
        if self.source.is_json and instance_json.is_mesh_file(self.source.text):
            with placed(self.source.path):
                fields = {"name": self.source.path.stem} | instance_json.mesh_fields(self.source.text)
                if self.flags.wavelengths is not None:
                    fields["wavelengths"] = self.flags.wavelengths
                return routed(Mesh(**fields), self.flags, is_free_by_default=True)  # type: ignore[arg-type]
        instance = self._line_or_ring()
        with placed(self.source.path):
            return finished(instance, self.flags)

    def _line_or_ring(self) -> Instance:
        network = self._network()
        fields = self._from_json(network) if self.source.is_json else self._from_table(network or Network())
        fields = {"topology": "line", "name": self.source.path.stem} | fields
        if network is not None:
            fields |= {key: getattr(network, key) for key in ("topology", "links", "nodes", "lengths")}
        if self.flags.wavelengths is not None:
            fields["wavelengths"] = self.flags.wavelengths
        if (table := self._side_table(FIBERS, self.flags.fibers, _FIBER_SHEETS)) is not None:
            if network is None:
                network = _network_of(self._built(fields), has_size="links" in fields)
            rows = fibers_in(table, network)
            fields["fibers"] = rows.spans
            self.notes.append(
                f"{counted(int(rows.spans[:, 2].sum()), 'given fiber')} for `pack`, from {table.origin}"
            )
        return self._built(fields)

    def _built(self, fields: dict[str, Any]) -> Instance:
        with placed(self.source.path):
            return Instance(**fields)

    def _side_table(self, schema: Schema, path: FilePath | None, sheets: tuple[str, ...]) -> Table | None:
        """From the file that a flag names, or else from a sheet beside the demands."""
        if path is None:
            return self.source.named_table(schema, *sheets, may_be_other=schema is FIBERS)
        source = Source(as_path(path), self.flags.encoding)
        if source.is_json:
            raise InputError(f"{path}: this is JSON, but {schema.wanted}")
        others = {*_DEMAND_SHEETS, *_LINK_SHEETS, *_FIBER_SHEETS} - {*sheets}
        return source.table(schema, *sheets, unless=tuple(others))

    def _network(self) -> Network | None:
        corridor = self.flags.corridor
        if (table := self._side_table(LINKS, self.flags.network, _LINK_SHEETS)) is None:
            if corridor is not None:
                raise InputError(
                    "--corridor needs the links: use --network, or a workbook with a Links sheet"
                )
            return None
        graph = graph_of(table)
        if corridor is None:
            with placed(table.place):
                network = line_or_ring(graph)
        elif self.flags.route == "clockwise":
            raise InputError("--corridor routes on shortest paths, so it does not go with --route clockwise")
        else:
            with placed("--corridor"):
                stops = corridor.split(",") if isinstance(corridor, str) else names(corridor, "node")
                network = corridor_in(graph, [stop.strip() for stop in stops])
        assert network.nodes is not None
        order = network.nodes if len(network.nodes) <= 12 else [*network.nodes[:6], "…", *network.nodes[-3:]]
        lengths = "" if graph.has_distances else ", each link of length 1"
        self.notes.append(f"a {network.topology} {' – '.join(order)}{lengths}, from {table.origin}")
        return network

    def _from_json(self, network: Network | None) -> dict[str, Any]:
        with placed(self.source.path):
            fields = instance_json.instance_fields(self.source.text)
            if network is not None:
                if "nodes" in fields or "lengths" in fields:
                    raise InputError("it has its own nodes or lengths, so it does not go with --network")
                for key in ("topology", "links"):
                    if fields.get(key, getattr(network, key)) != getattr(network, key):
                        raise InputError(
                            f"`{key}` is {fields[key]!r}, but {getattr(network, key)!r} by --network"
                        )
        return fields

    def _demand_table(self) -> tuple[Table, int | None]:
        """Also the capacity, which only the busy time format has."""
        source = self.source
        if source.is_workbook:
            return source.table(DEMANDS, *_DEMAND_SHEETS, unless=_LINK_SHEETS + _FIBER_SHEETS), None
        sheet = source.text_sheet(lambda row: DEMANDS.is_header(row) or is_busy_time_header(row))
        return busy_time_table(sheet, str(source.path)) or (source.text_table(sheet, DEMANDS), None)

    def _from_table(self, network: Network) -> dict[str, Any]:
        source, flags = self.source, self.flags
        table, capacity = self._demand_table()
        size = 1 if flags.unit_size else common_size(table)
        rows = spans_in(table, network, flags.route or "shortest")
        fields: dict[str, Any] = {"demands": rows.spans, "ids": rows.ids}
        fields["provenance"] = Provenance(has_times=table.form == ("start", "end"))
        how = rows.how + "; each takes one wavelength, whatever its size" * ("size" in table)
        if capacity is not None and flags.wavelengths is None:
            if capacity < size:
                raise InputError(f"{source.path}: the size {size:g} is over the capacity of {capacity}")
            fields["wavelengths"] = int(capacity // size)
            how += f"; capacity {capacity} holds {fields['wavelengths']}"
        self.notes.append(f"{counted(len(rows.spans), 'demand')} from {table.origin}: {how}")
        return fields


def _network_of(instance: Instance, has_size: bool) -> Network:
    """A line whose size was only inferred from the demands may grow to hold the fibers."""
    is_fixed = has_size or instance.nodes is not None or instance.lengths is not None
    return Network(instance.topology, instance.links if is_fixed else None, instance.nodes)
