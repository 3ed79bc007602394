"""The steps from files to an instance: the network, the demands on it, the fibers, and then the flags."""

from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from fiberbench.errors import InputError, counted
from fiberbench.formats import instance_json
from fiberbench.formats.assembly import building, own_files
from fiberbench.formats.assembly.corridors import corridor_in
from fiberbench.formats.assembly.given_fibers import fiber_spans, fibers_on_links
from fiberbench.formats.assembly.inputs import Inputs
from fiberbench.formats.assembly.network import Network, shaped
from fiberbench.formats.demands import demands_from
from fiberbench.formats.drafts import NetworkDraft, NetworkFile
from fiberbench.formats.files import placed, warn
from fiberbench.formats.flags import Flags
from fiberbench.formats.meanings import demand_tables
from fiberbench.formats.meanings.own_plans import GivenFibers, plan_fibers
from fiberbench.formats.meanings.spans import common_size, names_error, names_nodes, spans_in
from fiberbench.formats.meanings.vocabulary import BY_TIME
from fiberbench.formats.tables.table import Table
from fiberbench.formats.tables.units import LENGTHS
from fiberbench.model import AnyInstance, Instance, Ints, Mesh, Provenance


class Reader:
    def __init__(self, path: Path, flags: Flags) -> None:
        self.path, self.flags = path, flags
        self.inputs = Inputs(flags)
        self.tables = self.inputs.tables(path)
        self.network: Network | None = None
        self.notes: list[str] = []
        """How each file was understood."""

    def instance(self) -> AnyInstance:
        source = self.tables.source
        if (published := self.inputs.published(self.path)) is not None:
            posed = self._from_published(published)
        elif not source.is_json:
            posed = self._from_table()
        elif instance_json.is_mesh_file(source.text):
            posed = own_files.from_mesh_file(source, self.flags)
        else:
            posed = own_files.from_instance_file(source, self._find_network(), self.flags)
        if published is None and source.is_json and source.encoding != "utf-8":
            self.notes.append(self.inputs.origin(self.path))
        fibers = self._fibers(posed)
        self.inputs.check_columns()
        self.tables.warn_of_unread(has_links=self.flags.network is not None)
        with placed(self.path):
            return building.finished(posed, fibers, self.network, self.flags)

    def _common(self, wavelengths: int | None = None) -> dict[str, Any]:
        return {"name": self.path.stem, "wavelengths": self.flags.wavelengths or wavelengths}

    def _find_network(self, own: tuple[NetworkDraft, str, str] | None = None) -> Network | None:
        """That of ``--network``, or else the file's ``own``."""
        flags = self.flags
        if (found := own if flags.network is None else self.inputs.network(flags.network)) is None:
            if flags.corridor is not None:
                raise InputError(
                    "--corridor needs the links: use --network, or a workbook with a Links sheet"
                )
            return None
        draft, place, origin = found
        if flags.corridor is None:
            with placed(place):
                self.network = shaped(draft, may_be_in_pieces=flags.switching)
        elif flags.route == "clockwise":
            raise InputError("--corridor routes on shortest paths, so it does not go with --route clockwise")
        else:
            with placed("--corridor"):
                self.network = corridor_in(draft, flags.corridor)
        self.notes += [f"{self.network}, from {origin}", *draft.notes]
        if flags.reach is not None and (size := LENGTHS.sizes.get(draft.unit, 1)) != 1:
            self.flags = flags._replace(reach=float(round(Decimal(str(flags.reach)) / size, 6)))
            warn(f"--reach is in km, so it is {self.flags.reach:.15g} {draft.unit}, the unit of the links")
        elif flags.reach is not None and draft.lengths is None:
            warn("the links have no lengths, so --reach limits their number on a route")
        return self.network

    def _from_published(self, file: NetworkFile) -> building.Posed:
        if file.demands is None:
            advice = "give it as --network, with a file of demands"
            raise InputError(f"{self.path}: this is {file.kind}, which has no demands; {advice}")
        origin = self.inputs.origin(self.path, file.kind)
        if (network := self._find_network(file.network and (file.network, str(self.path), origin))) is None:
            raise InputError(f"{self.path}: this is {file.kind}, so the links are needed: use --network")
        for doubt in file.doubts:
            warn(f"{self.path}: {doubt}")
        demands = demands_from(file.demands, network.draft, str(self.path), self.flags.line_rate)
        posed = building.on_network(demands, network, self.flags, self._common(), file.has_free_routes)
        self.notes += [
            f"{counted(len(posed.instance.demands), 'demand')} from {origin}: {posed.how}",
            *file.notes,
        ]
        return posed

    def _from_table(self) -> building.Posed:
        table, capacity = self.tables.demands(has_rates=self.flags.line_rate is not None)
        links = None
        if self.flags.network is None:
            is_wanted = self.flags.corridor is not None or names_nodes(table, None)
            links = self.tables.beside("links", by_header=is_wanted)
        network = self._find_network(None if links is None else self.inputs.network_from(self.tables, links))
        nodes = network.nodes if network else None
        count = demand_tables.lightpath_counts(table, self.flags.line_rate, nodes)
        size = 1 if self.flags.unit_size else common_size(table)
        how, wavelengths = "; each takes one wavelength, whatever its size" * ("size" in table), None
        if capacity is not None and self.flags.wavelengths is None:
            if capacity < size:
                raise InputError(f"{self.path}: the size {size:g} is over the capacity of {capacity}")
            wavelengths = int(capacity // size)
            how += f"; capacity {capacity} holds {wavelengths}"
        if not names_nodes(table, nodes):
            posed = self._from_spans(table, count, self._common(wavelengths))
        elif network is None:
            raise names_error(table)
        else:
            demands = demand_tables.demands_in(table, count, network.draft, network.nodes)
            if not network.draft.directed and not (network.is_ring and self.flags.route == "clockwise"):
                demand_tables.warn_of_both_directions(table, demands, network.nodes)
            posed = building.on_network(demands, network, self.flags, self._common(wavelengths))
        self.notes.append(
            f"{counted(len(posed.instance.demands), 'demand')} from {table.origin}: {posed.how}{how}"
        )
        return posed

    def _from_spans(self, table: Table, count: Ints, fields: dict[str, Any]) -> building.Posed:
        fields = {"topology": "line"} | fields | building.span_fields(self.network, table.place)
        first, last, how = spans_in(table, fields["topology"] == "ring", fields.get("links"))
        demand_tables.warn_of_idle_route_columns(table)
        ids = table.texts("id") if "id" in table else None
        if ids is None and self.network is not None and self.network.is_corridor:
            ids = [f"row {number}" for number in table.row_numbers]
        origin = fields.pop("provenance", Provenance())._replace(has_times=table.form == BY_TIME)
        with placed(self.path):
            instance = Instance(
                demands=np.column_stack((first, last, count)), ids=ids, provenance=origin, **fields
            )
        return building.Posed(instance, how, has_size="links" in fields)

    def _fibers(self, posed: building.Posed) -> GivenFibers | None:
        instance, path, found = posed.instance, self.flags.fibers, None
        if path is None:
            table = self.tables.beside("fibers", by_header=True)
        elif (found := plan_fibers((tables := self.inputs.tables(path)).source, instance)) is not None:
            table = None
        elif tables.source.is_json:
            raise InputError(f"{path}: this is JSON but no plan; --fibers takes a plan, or a table of fibers")
        else:
            table = tables.needed("fibers")
        if table is not None and isinstance(instance, Mesh):
            found = GivenFibers(by_link=fibers_on_links(table, instance))
        elif table is not None and isinstance(instance, Instance):
            size = instance.links if posed.has_size else None
            is_clockwise = self.flags.route == "clockwise" or not self.flags.switching
            found = GivenFibers(fiber_spans(table, instance, size, self.network, is_clockwise))
        if found is not None:
            use = " on the links" if isinstance(instance, Mesh) or self.flags.switching else " for `pack`"
            origin = f"the plan {path}" if table is None else table.origin
            self.notes.append(f"{counted(found.total, 'given fiber')}{use}, from {origin}")
        return found
