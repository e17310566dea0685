"""Which files of a folder, sheets of a workbook and layers of a database hold the buildings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from seisgis.errors import SeisgisError
from seisgis.inventory.read import file_settings, offers, recognition, serial_numbers
from seisgis.inventory.read.formats import price_registry
from seisgis.inventory.read.formats.opening import InputFile
from seisgis.inventory.read.formats.table import SHAPE, RawTable
from seisgis.inventory.read.recognition import BUILDING_FACTS, PLACES, Layout
from seisgis.schema import problems
from seisgis.schema.columns import GIVEN
from seisgis.settings import ReadOptions
from seisgis.text.printable import first_few

_EXACT_PLACES = ("geometry", "x", "address", "house_number", "land_lot")
_NOTES = re.compile("說明|選項|notes?$|read ?me|instructions|guide$|help|choices", re.I)
_MOST_LISTED = 25


class Chosen(NamedTuple):
    name: str
    table: RawTable
    layout: Layout
    options: ReadOptions  # with the file's own settings


@dataclass
class Selection:
    tables: list[Chosen] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    headings: dict[InputFile, list[str]] = field(default_factory=dict)  # chosen or not
    warnings: list[pa.Table] = field(default_factory=list)
    refusals: list[tuple[InputFile, SeisgisError]] = field(default_factory=list)

    @property
    def problems(self) -> pa.Table:
        skipped = [problems.one("files.file_skipped", file=file.name) for file, _ in self.refusals]
        return problems.combine([*self.warnings, *skipped])

    def require(self) -> list[Chosen]:
        """A stray file in a folder is passed over. One that the user named is not."""
        for file, error in self.refusals:
            if file.is_named or not self.tables:
                raise error
        return self.tables


def choose_tables(files: list[InputFile], work: Path, options: ReadOptions, role: str) -> Selection:
    found = Selection()
    for file in files:
        own, constants = file_settings.of(file, options)
        reading = recognition.reading(own, work)
        try:
            tables = file.tables(reading)
        except SeisgisError as error:
            if file.is_named or file.path.suffix.lower() != ".txt":
                raise
            found.refusals.append((file, error))  # a note beside the data
            continue
        if role == "inventory" and (main := price_registry.main_file(file)):
            tables = [price_registry.with_places(tables[0], main.tables(reading)[0], work)]
            found.files.append(main)
        every = []
        for table in tables:
            layout = replace(recognition.recognise(table, own), constants=constants)
            every.append(Chosen(file.name, table, layout, own))
        _add_file(found, file, every, role)
    _drop_serial_numbers(found, role)
    return found


def _add_file(found: Selection, file: InputFile, every: list[Chosen], role: str) -> None:
    found.headings[file] = [name for each in every for name in each.table.columns if name != SHAPE]
    hidden = [each for each in every if each.table.is_hidden and _might_hold_buildings(each)]
    every = [each for each in every if not each.table.is_hidden]
    usable = [each for each in every if _is_usable(each.layout, role)]
    sheets = listed(str(each.table.layer) for each in hidden)
    if hidden and not usable:
        found.refusals.append(
            (file, SeisgisError("files.only_hidden", file=file.name, sheets=sheets))
        )
    elif not every:
        found.refusals.append((file, SeisgisError("files.empty", file=file.name)))
    elif not usable:
        fullest = max(
            every, key=lambda each: (not _is_notes(each), len(each.layout.columns), each.table.rows)
        )
        found.refusals.append((file, no_place(fullest, role)))
    else:
        kept = _with_buildings(usable, role)
        found.files.append(file)
        if hidden:
            found.warnings.append(problems.one("files.sheet_hidden", file=file.name, value=sheets))
        for each in every:
            if any(each is other for other in kept):
                name = f"{each.name}[{each.table.layer}]" if len(kept) > 1 else each.name
                found.tables.append(each._replace(name=name))
            elif _might_hold_buildings(each):
                layer = each.table.layer
                found.warnings.append(
                    problems.one("files.layer_skipped", file=file.name, value=layer)
                )


def no_place(chosen: Chosen, role: str) -> SeisgisError:
    if chosen.table.lacks_header:
        return SeisgisError("files.no_header", file=chosen.name, cells=listed(chosen.table.columns))
    key = "files.no_place" if role in ("inventory", "addresses") else "files.no_key"
    names = chosen.table.columns
    refusal = SeisgisError(key, file=chosen.name, columns=listed(names))
    offered = offers.find(chosen.name, chosen.table, chosen.layout)
    return offers.with_places(refusal, problems.combine(offers.warning(e, names) for e in offered))


def listed(names: Iterable[str]) -> str:
    return first_few([name[:40] for name in dict.fromkeys(names)], _MOST_LISTED)


def _is_usable(layout: Layout, role: str) -> bool:
    return layout.has(PLACES) or (role in ("join", "records") and layout.has(("id", "sale_id")))


def _might_hold_buildings(chosen: Chosen) -> bool:
    has_rows = chosen.table.rows > 0 or chosen.table.lacks_header
    return has_rows and not _is_notes(chosen)


def _is_notes(chosen: Chosen) -> bool:
    return bool(_NOTES.search(chosen.table.layer or ""))


def _with_buildings(tables: list[Chosen], role: str) -> list[Chosen]:
    """Of several sheets or layers, those that say most about single buildings."""

    def merit(chosen: Chosen) -> tuple[bool, ...]:
        layout = chosen.layout
        facts = (
            BUILDING_FACTS if role == "inventory" else (*BUILDING_FACTS, *(c.name for c in GIVEN))
        )
        is_exact = layout.has(_EXACT_PLACES) or layout.has(("id",))
        return layout.has(facts), not _is_notes(chosen), is_exact, chosen.table.rows > 0

    best = max(map(merit, tables))
    kept = [chosen for chosen in tables if merit(chosen) == best]
    # Villages and roads have geometry too, and nothing else tells them from bare footprints.
    if not best[0] and len({tuple(chosen.table.columns) for chosen in kept}) > 1:
        names = listed(str(chosen.table.layer) for chosen in kept)
        raise SeisgisError("files.which_layer", file=kept[0].name, layers=names)
    return kept


def _drop_serial_numbers(found: Selection, role: str) -> None:
    tables = [(each.table, each.layout) for each in found.tables]
    for position in serial_numbers.restarting(tables, within_one=role == "inventory"):
        name, _, layout, options = chosen = found.tables[position]
        if "id" in recognition.chosen_columns(options):
            continue
        columns = {key: source for key, source in layout.columns.items() if key != "id"}
        found.tables[position] = chosen._replace(layout=replace(layout, columns=columns))
        found.warnings.append(
            problems.one("values.serial_numbers", file=name, column=layout.columns["id"])
        )
