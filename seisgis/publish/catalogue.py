"""One run's buildings, ready to be filtered, sorted, searched and opened one at a time.

Parquet gives a row only with its 65,536 neighbours. So the few columns of a list are kept in
memory, and whole rows go in small pages to a temporary file. No file of the run stays open.
"""

import tempfile
import threading
import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints, Mask
from seisgis.publish import search
from seisgis.publish.card import layout
from seisgis.publish.card.values import with_overdue
from seisgis.publish.facts import Facts
from seisgis.publish.map.facets import Facet, facets
from seisgis.publish.row_groups import PLACE, chosen_columns, decoded, row_groups
from seisgis.publish.saved_csv import columns_present, read_changes, with_changes
from seisgis.publish.strays import Strays
from seisgis.schema import stored
from seisgis.schema.columns import COLUMNS
from seisgis.wording import LANGUAGES, Language

SORTS = ("rank", "address", "id", "year_built", "storeys", "case_due")
MOST_FOUND = 1000

_TEXTS = ("id", "name", "address")
_LABELS = (
    *(*PLACE, "risk_class", "provisional_class", "action", "basis", "hazard_tag", "status"),
    *("ownership", "structure", "flags", "case_step", "case_due"),
)
_NUMBERS = ("rank", "storeys", "year_built", "lon", "lat")
_PAGE_ROWS = 256


@dataclass(frozen=True)
class Query:
    """Options and `area` are named as in the map's address, so that both show the same."""

    options: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by facet
    area: str = ""  # the code of a township or a village
    box: tuple[float, ...] = ()  # west, south, east, north
    text: str = ""
    sort: str = SORTS[0]
    is_descending: bool = False


class _Spool:
    """Tables in a file that has no name, and goes with this object."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="seisgis-")  # noqa: SIM115
        self._lock, self._codec = threading.Lock(), pa.Codec("zstd")
        self._pages: list[tuple[int, int, int, pa.Schema]] = []
        self._firsts = [0]
        weakref.finalize(self, self._file.close)

    def add(self, table: pa.Table) -> None:
        for page in table.to_batches(_PAGE_ROWS):
            plain, start = page.serialize(), self._file.tell()
            size = self._file.write(self._codec.compress(plain))
            self._pages.append((start, size, plain.size, table.schema))
            self._firsts.append(self._firsts[-1] + page.num_rows)

    def row(self, row: int) -> pa.Table:
        page = bisect_right(self._firsts, row) - 1
        start, size, plain_size, schema = self._pages[page]
        with self._lock:
            self._file.seek(start)
            plain = self._codec.decompress(self._file.read(size), plain_size)
        return pa.table(pa.ipc.read_record_batch(plain, schema)).take([row - self._firsts[page]])


class Catalogue:
    def __init__(self, run: Path) -> None:
        self.run, self.manifest = run, stored.read_manifest(run)
        self.chosen = chosen_columns(run)
        present = columns_present(run, self.manifest)
        self._facets = {lang: facets(present, lang) for lang in LANGUAGES}
        self._spool, self._lock = _Spool(), threading.Lock()
        self._orders: dict[tuple[str, bool], Ints] = {}
        self._finder: search.Finder | None = None
        self._edges = [0, *accumulate(group.num_rows for group in row_groups(run))]
        self._table, self._codes = self._read()
        self._counts = {name: np.bincount(codes) for name, codes in self._codes.items()}
        self.size: int = self._table.num_rows
        self.ranked: int = self.size - self._table["rank"].null_count
        self.ids = arrays.single(self._table["id"])
        self._by_id = self._order("id", False)
        towns = self._table["towncode"]
        firsts = np.unique(arrays.single(towns).indices.fill_null(-1), return_index=True)[1]
        self.townships = sorted(self.rows(firsts), key=lambda row: row["towncode"] or "")
        pa.default_memory_pool().release_unused()

    def _read(self) -> tuple[pa.Table, dict[str, Ints]]:
        changes, as_of = list(read_changes(self.run)), layout.as_of(self.manifest)
        types = {name: COLUMNS[name].type for name in (*_TEXTS, *_NUMBERS)}
        types |= dict.fromkeys(_LABELS, pa.dictionary(pa.int32(), pa.string()))
        parts = [pa.schema(types).empty_table()]
        codes: dict[str, list[Ints]] = {f.name: [np.empty(0, np.uint8)] for f in self.facets("en")}
        for group in row_groups(self.run):
            no_outlines = pa.nulls(group.num_rows, pa.binary())
            table = arrays.with_columns(with_changes(group, changes), geometry=no_outlines)
            facts = Facts(with_overdue(table, as_of))
            for facet in self.facets("en"):
                codes[facet.name].append(facet.codes(facts))
            self._spool.add(plain := decoded(table))
            absent = pa.nulls(table.num_rows, pa.string())
            narrow = {name: plain[name] if name in plain.column_names else absent for name in types}
            narrow |= {name: narrow[name].dictionary_encode() for name in _LABELS}
            parts.append(pa.table(narrow).cast(parts[0].schema))
        columns = dict(zip(types, pa.concat_tables(parts).columns, strict=True))
        parts.clear()
        for name in types:  # one at a time, so that the table is never held twice
            columns[name] = _compact(columns[name])
            pa.default_memory_pool().release_unused()
        return pa.table(columns), {name: np.concatenate(each) for name, each in codes.items()}

    @cached_property
    def strays(self) -> Strays:
        return Strays(self.run, self.manifest)

    def facets(self, lang: Language) -> list[Facet]:
        return self._facets[lang]

    def is_used(self, facet: Facet, option: int) -> bool:
        return bool(self._counts[facet.name][option : option + 1].any())

    def row_of(self, id: str) -> int | None:
        at = bisect_left(self._by_id, id, key=lambda row: self.ids[row].as_py())
        is_there = at < self.size and self.ids[self._by_id[at]].as_py() == id
        return int(self._by_id[at]) if is_there else None

    def whole(self, row: int) -> pa.Table:
        """All that the run knows of one building, but for its outline."""
        return self._spool.row(row)

    def rows(self, rows: Iterable[int]) -> list[dict[str, Any]]:
        """What a list shows of each."""
        return list(decoded(self._table.take(np.fromiter(rows, np.int64))).to_pylist())

    def find(self, typed: str, limit: int = search.MOST_MATCHES) -> dict[int, bool]:
        """The rows that fit an id, a name or an address, and whether each fits exactly."""
        with self._lock:
            if self._finder is None:
                described = self._table.select(search.DESCRIBED)
                tables = (described[start:end] for start, end in pairwise(self._edges))
                self._finder = search.Finder(search.ready(self.run, tables), is_sieved=True)
                pa.default_memory_pool().release_unused()
        return self._finder.find(typed, limit)

    def select(self, query: Query) -> tuple[Ints, bool]:
        """The rows in order, and whether the text fits more buildings than a search returns."""
        tests = self._tests(query)
        passes: Mask | None = np.logical_and.reduce(tests) if tests else None
        if not query.text:
            order = self._order(query.sort, query.is_descending)
            return order if passes is None else order.compress(passes.take(order)), False
        found = self.find(query.text, MOST_FOUND + 1)
        fitting = [row for row, is_exact in found.items() if is_exact] or list(found)
        rows = np.array(fitting[:MOST_FOUND], np.int64)
        rows = rows if passes is None else rows[passes[rows]]
        keys = self._table.select([*{query.sort, "rank"}]).take(rows)
        return rows[_sorted(keys, query.sort, query.is_descending)], len(fitting) > MOST_FOUND

    def undecided(self, query: Query) -> int:
        """How many buildings fail the filters only by what is not known of them."""
        if query.text or not query.options:
            return 0
        sure, maybe = (np.logical_and.reduce(self._tests(query, each)) for each in (False, True))
        return int(np.count_nonzero(maybe) - np.count_nonzero(sure))

    def _tests(self, query: Query, allows_unknown: bool = False) -> list[Mask]:
        tests = []
        for facet in self.facets("en"):
            if wanted := query.options.get(facet.name):
                tests.append(passes := np.zeros(self.size, bool))
                for code, option in enumerate(facet.options):
                    if option.code in wanted or (allows_unknown and option.unknown):
                        passes |= self._codes[facet.name] == code
        if query.area:
            tests.append(self._has("towncode", query.area) | self._has("villcode", query.area))
        if query.box:
            west, south, east, north = query.box
            x, y = (arrays.floats(self._table, name) for name in ("lon", "lat"))
            tests.append((x >= west) & (x <= east) & (y >= south) & (y <= north))
        return tests

    def _has(self, name: str, label: str) -> Mask:
        column = arrays.single(self._table[name])
        if (code := pc.index(column.dictionary, label).as_py()) < 0:
            return np.zeros(self.size, bool)
        return arrays.mask(pc.equal(column.indices, pa.scalar(code, column.type.index_type)))

    def _order(self, name: str, is_descending: bool) -> Ints:
        if (name, is_descending) not in self._orders:
            keys = self._table.select([*{name, "rank"}])
            self._orders[name, is_descending] = _sorted(keys, name, is_descending)
        return self._orders[name, is_descending]


def _compact(column: pa.ChunkedArray) -> pa.Array:
    """In one piece, and with a label's number in no more bytes than it needs."""
    if not pa.types.is_dictionary(column.type):
        return arrays.single(column)
    labels = column.unify_dictionaries().combine_chunks()
    index = pa.from_numpy_dtype(np.min_scalar_type(-1 - len(labels.dictionary)))
    return labels.cast(pa.dictionary(index, pa.string()))


def _sorted(keys: pa.Table, name: str, is_descending: bool) -> Ints:
    """Ties go by rank, and what is unknown comes last either way."""
    by = {"rank": "ascending"} if name == "rank" else {name: "", "rank": "ascending"}
    by[name] = "descending" if is_descending else "ascending"
    return pc.sort_indices(decoded(keys), list(by.items())).to_numpy().astype(np.intp)
