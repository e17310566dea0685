"""How one file or folder would be read, column by column, even if a run would refuse it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import shapely

from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.inventory import inspection
from seisgis.inventory.read import file_settings, offers, recognition, selection, sources
from seisgis.inventory.read.formats import opening
from seisgis.inventory.read.formats.table import SHAPE
from seisgis.inventory.read.selection import Chosen
from seisgis.inventory.read.values import fields
from seisgis.inventory.read.values.cells import as_text
from seisgis.schema.findings import Input, Offer
from seisgis.settings import ReadOptions
from seisgis.text.saving import scratch_folder

_SAMPLES, _MOST_CODES = 3, 40
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


class Column(NamedTuple):
    name: str
    field: str | None  # what it is read as
    is_second: bool  # it only fills the gaps of another column
    samples: dict[str, str]  # as typed, and as read
    filled: float | None  # the share of its file's rows


class Code(NamedTuple):
    field: str
    text: str
    read_as: str | None
    unread_rows: int


@dataclass(frozen=True)
class Preview:
    columns: list[Column] = field(default_factory=list)
    codes: list[Code] = field(default_factory=list)
    fields: frozenset[str] = frozenset()
    rows: int = 0
    has_outlines: bool = False
    files: list[Input] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)
    found: inspection.Inspection | None = None
    error: SeisgisError | None = None

    @property
    def headings(self) -> frozenset[str]:
        return frozenset(column.name for column in self.columns)

    @property
    def tagged_rows(self) -> int:
        """Whether by a column, a remark or a constant."""
        return self.found.usable_rows - self.found.lacking["hazard_tag"] if self.found else 0

    def has(self, *names: str) -> bool:
        return not self.fields.isdisjoint(names)


def preview(path: Path, options: ReadOptions, role: sources.Role) -> Preview:
    tables: list[Chosen] = []
    with scratch_folder() as work:
        files, found, error = [], None, None
        try:
            files = opening.input_files([path], work, skip=options.out)
            chosen = selection.choose_tables(files, work, options, role)
            tables = chosen.require()
            opened = sources.of_tables(tables, role)
            said = pa.concat_tables([opened.problems, chosen.problems])
            found = inspection.of_sources(replace(opened, problems=said), options)
        except SeisgisError as refusal:
            error = refusal.with_traceback(None)
            tables = tables or _fullest_table(files, work, options)
        described = [file for group in found.groups for file in group.files] if found else []
        offered = [offer for file in described for offer in file["offers"]]
        if error and tables:
            offered = offers.find(tables[0].name, tables[0].table, tables[0].layout)
        return Preview(
            columns=list(_columns(tables, found)),
            codes=list(_codes(tables, found)),
            fields=frozenset(n for t in tables for n in (*t.layout.columns, *t.layout.constants)),
            rows=sum(each.table.rows for each in tables),
            has_outlines=any(map(_has_outlines, tables)),
            files=described,  # type: ignore[arg-type]
            offers=list({str(offer["column"]): offer for offer in offered}.values()),
            found=found,
            error=error,
        )


def corrected(shown: Preview, given: dict[str, str], wanted: dict[str, str]) -> dict[str, str]:
    """The ``column`` setting that reads each column as `wanted`, where "" means not at all."""
    changed = [
        each for each in shown.columns if wanted.get(each.name) not in (None, each.field or "")
    ]
    names = {each.name for each in changed}
    setting = {name: column for name, column in given.items() if column not in names}
    for old in (each for each in changed if each.field):
        kept = (c.name for c in shown.columns if c.field == old.field and c.name not in names)
        setting[str(old.field)] = next(kept, "")
    taken: dict[str, str] = {}
    for column in (each.name for each in changed if wanted[each.name]):
        if (rival := taken.setdefault(wanted[column], column)) != column:
            raise SeisgisError("imports.twice", first=rival, second=column)
    return setting | taken


def _fullest_table(
    files: list[opening.InputFile], work: Path, options: ReadOptions
) -> list[Chosen]:
    """Of a file that was refused, so that its columns can still be named."""
    try:
        own = file_settings.of(files[0], options)[0]
        table = max(files[0].tables(recognition.reading(own, work)), key=lambda table: table.rows)
        return [Chosen(files[0].name, table, recognition.recognise(table, own), own)]
    except (SeisgisError, IndexError, ValueError):
        return []


def _typed(chosen: Chosen, column: str) -> list[str]:
    cells = as_text(chosen.table.sample[column]).drop_null().unique().to_pylist()
    return list(dict.fromkeys(filter(None, map(str.strip, cells))))


def _columns(tables: list[Chosen], found: inspection.Inspection | None) -> Iterator[Column]:
    fillings = {
        (name, filling.source): (filling.samples, filling.filled / max(group.rows, 1))
        for group in (found.groups if found else ())
        for name, filling in group.fields.items()
    }
    seen = {SHAPE}
    for chosen in tables:
        firsts = {column: name for name, column in reversed(list(chosen.layout.columns.items()))}
        seconds = {column: name for name, column in chosen.layout.seconds}
        for column in (each for each in chosen.table.columns if each not in seen):
            name = firsts.get(column) or seconds.get(column)
            samples, filled = fillings.get((str(name), column), ({}, None))
            if name in ("x", "y") and chosen.layout.columns["x"] == chosen.layout.columns["y"]:
                name = "coordinates"
            if not samples and name not in inspection.PRIVATE:
                samples = {text: text for text in _typed(chosen, column)[:_SAMPLES]}
            yield Column(column, name, column not in firsts and bool(name), samples, filled)
        seen.update(chosen.table.columns)


def _codes(tables: list[Chosen], found: inspection.Inspection | None) -> Iterator[Code]:
    """Every spelling that was not understood, then the first rows' others, which may be misread."""
    unread = found.spellings.most_common(inspection.MOST_CODES) if found else []
    yield from (Code(name, text, None, rows) for (name, text), rows in unread)
    seen = {tuple(spelling) for spelling, _ in unread}
    for chosen in tables[:1]:
        own = recognition.own_codes(chosen.options)
        for name, column in chosen.layout.columns.items():
            codes = own.get(name, {})
            texts = [text for text in _typed(chosen, column) if (name, text) not in seen]
            common = texts[:_MOST_CODES] if fields.labels_of(name) else []
            texts = [text for text in texts if fields.code(text) in codes or text in common]
            if texts:
                values = fields.read_field(name, pa.array(texts), fields.Habits(codes=codes))
                for text, value in zip(texts, values[name].values.to_pylist(), strict=True):
                    read_as = ("no", "yes")[value] if isinstance(value, bool) else value
                    yield Code(name, text, None if value is None else str(read_as), 0)


def _has_outlines(chosen: Chosen) -> bool:
    if (column := chosen.layout.columns.get("geometry")) is None:
        return False
    cells = chosen.table.sample[column].combine_chunks()[:50]
    shapes = fields.read_field("geometry", cells, fields.Habits())["geometry"].values
    return any(kind in _POLYGONS for kind in shapely.get_type_id(wkb.to_shapely(shapes)))
