"""The files that an instance is read from, each opened once."""

from difflib import get_close_matches
from pathlib import Path

from fiberbench.errors import InputError
from fiberbench.formats.assembly import own_files
from fiberbench.formats.drafts import NetworkDraft, NetworkFile
from fiberbench.formats.files import FilePath, as_path, placed, warn
from fiberbench.formats.flags import Flags
from fiberbench.formats.meanings.link_tables import network_in, with_coordinates
from fiberbench.formats.meanings.roles import Tables
from fiberbench.formats.meanings.vocabulary import chosen_headers
from fiberbench.formats.networks import network_file
from fiberbench.formats.tables.cells import name_key
from fiberbench.formats.tables.schema import IGNORE
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Table


class Inputs:
    def __init__(self, flags: Flags) -> None:
        self._flags = flags
        self._chosen = chosen_headers(flags.columns)
        self._tables: dict[Path, Tables] = {}
        self._published: dict[Path, NetworkFile | None] = {}

    def tables(self, path: FilePath) -> Tables:
        if (path := as_path(path)) not in self._tables:
            self._tables[path] = Tables(Source(path, self._flags.encoding), self._flags.columns)
        return self._tables[path]

    def published(self, path: FilePath) -> NetworkFile | None:
        """What the file holds, if it is in one of the field's formats for networks."""
        source = self.tables(path).source
        if source.path not in self._published:
            with placed(source.path):
                found = None if source.is_workbook else network_file(source.text, source.data)
            self._published[source.path] = found
        return self._published[source.path]

    def origin(self, path: FilePath, kind: str = "") -> str:
        """Of a file that is no table. Its encoding is told unless that is UTF-8, or XML names its own."""
        source = self.tables(path).source
        is_plain = source.encoding == "utf-8" or source.text[:1000].lstrip().startswith("<")
        details = "; ".join(filter(None, (kind, source.encoding * (not is_plain))))
        return f"{path} ({details})" if details else str(path)

    def network(self, path: FilePath) -> tuple[NetworkDraft, str, str]:
        """Of ``--network``. Also its place for messages, and its origin for the summary."""
        tables = self.tables(path)
        if (published := self.published(path)) is not None:
            if published.network is None:
                raise InputError(f"{path}: this is {published.kind}, which has no links for --network")
            return published.network, str(path), self.origin(path, published.kind)
        if not tables.source.is_json:
            return self.network_from(tables, tables.needed("links"))
        with placed(path):
            return own_files.network_in(tables.source.text), str(path), self.origin(path)

    def network_from(self, tables: Tables, links: Table) -> tuple[NetworkDraft, str, str]:
        draft = network_in(links, may_lack_lengths=self._flags.corridor is not None)
        if (nodes := tables.nodes()) is not None:
            draft = with_coordinates(draft, nodes)
        return draft, links.place, links.origin

    def check_columns(self) -> None:
        """A header that ``--column`` names must have been in some table."""
        seen = sorted({header for tables in self._tables.values() for header in tables.headers} - {""})
        if self._chosen and not seen:
            warn("--column is ignored: no table with headers is read")
        for word, header in self._chosen if seen else ():
            if word != IGNORE and name_key(header) not in seen:
                nearest = get_close_matches(name_key(header), seen, n=1, cutoff=0)[0]
                raise InputError(
                    f"--column {word}: no table has a column {header!r}; the nearest is {nearest!r}"
                )
