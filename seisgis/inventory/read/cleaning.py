"""From a part of a file to rows with the product's own columns, and the problems met on the way."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, floats, is_known, labelled, mask, single, texts
from seisgis.inventory.read import headings, limits, mending
from seisgis.inventory.read.formats.table import REJECTION, ROW
from seisgis.inventory.read.recognition import ADDRESS_PARTS, Layout
from seisgis.inventory.read.sources import Part
from seisgis.inventory.read.values import labels, permit_numbers, remarks, tags
from seisgis.inventory.read.values.cells import Parsed, as_text, distinct, matches, tidy_text
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.inventory.read.values.plausibility import contradictions
from seisgis.schema import decisions, flags, problems
from seisgis.schema.columns import GIVEN, TEXT, WHOLE, YES_NO
from seisgis.schema.evidence import WORST_TAG_FIRST
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions
from seisgis.text.typed import NOT_BELIEVED

# What a row may pass on. Remarks can name people, and stay behind.
_PASSED_ON = (
    *("file", "row", "id", "sale_id", "name", "address", "land_lot", "county", "town", "village"),
    *("towncode", "villcode", "x", "y", "geometry", "vs30_m_s", "site_class"),
    *(column.name for column in GIVEN),
    *("footprint_m2", "built_on", "is_permit", decisions.KEY, decisions.CONFIRMED),
)
# Hsinchu County's address file writes 150G- for 150巷, and 1I- for 1號.
_LETTER_FOR = {"巷": r"(.)[A-Z]-$", "弄": r"(.)[A-Z]-$", "號": r"([0-9０-９])I-"}
_KEY = "<key>"
_MARKS = r"^[※*＊#＃`★☆●◎▲△✓]+\s*"
_OF_THE_NEW_WORK = (
    "year_built",
    "built_on",
    "permit_year",
    "floor_area_m2",
    "footprint_m2",
    "height_m",
)


class _Rows:
    """A part's columns, flags and problems while it is cleaned."""

    def __init__(self, file: str, row_numbers: pa.Array) -> None:
        self.count = len(row_numbers)
        self.columns: dict[str, pa.Array] = {
            "file": labelled(np.zeros(self.count), [file]),
            "row": row_numbers,
        }
        self.bits = np.zeros(self.count, dtype=np.uint64)
        self.problems: list[pa.Table] = []

    @property
    def table(self) -> pa.Table:
        return pa.table(self.columns)

    def report(self, where: Mask, key: str, **details: Any) -> None:
        self.problems.append(problems.where(self.table, where, key, **details))

    def flag(self, flag: Flag, where: Mask) -> None:
        self.bits |= flags.when(flag, where)

    def forget(self, name: str, where: Mask) -> None:
        if name in self.columns and where.any():
            self.columns[name] = self.columns[name].take(
                pa.array(np.arange(self.count), mask=where)
            )

    def fill(self, name: str, values: pa.Array) -> Mask:
        """Use the values where the column is unknown, and say where that was."""
        own = self.columns.get(name, pa.nulls(self.count, values.type))
        is_filled = mask(own.is_null()) & mask(values.is_valid())
        if is_filled.any():
            kind = TEXT if pa.types.is_dictionary(own.type) else own.type
            self.columns[name] = pc.coalesce(own.cast(kind), values.cast(kind))
        return is_filled

    def fill_field(self, field: str, found: dict[str, Parsed]) -> None:
        """What else a cell says, such as the day beside the year, goes only where the cell does."""
        is_filled = self.fill(field, found[field].values)
        for name in (name for name in found if name != field):
            self.fill(name, pc.if_else(is_filled, found[name].values, None))

    def matches(self, name: str, pattern: str) -> Mask:
        if name not in self.columns:
            return np.zeros(self.count, dtype=bool)
        return matches(self.columns[name], pattern)


def read_part(part: Part, options: ReadOptions) -> tuple[pa.Table, pa.Table]:
    """The part's buildings and problems. Each of its rows is among the first or is rejected."""
    layout = part.layout
    cells, rejections = _buildings_only(_cells(part), part)
    rows = _Rows(part.file, single(cells[ROW]))
    for name in sorted(layout.columns, key=lambda name: name != "id"):  # problems quote the id
        _read(rows, name, cells, layout)
    for name, column in layout.seconds:
        if name != "remarks":
            _read_second(rows, name, column, cells, layout)
    if "geometry" in rows.columns:
        limits.check_vertices(part.file, rows.columns["geometry"], rows.columns["row"])
    _compose_address(rows)
    _unmark_address(rows)
    _take_hints(rows, cells, layout)
    _add_amenity(rows, cells, layout)
    for column in _free_text(layout):
        _take_tags_from_remarks(rows, column, cells, layout)
    _settle_years(rows, cells, layout, options)
    _take_decided(rows, cells, part)
    _fill_constants(rows, layout)
    if _counts_ages(layout, options):
        _report_zero_ages(rows, layout.columns["age"])
    _check_together(rows)
    if "is_mixed" in rows.columns:
        rows.flag(
            Flag.MIXED_STRUCTURE,
            mask(rows.columns["is_mixed"]) & mask(rows.columns["structure"].is_valid()),
        )
    if layout.is_sales and "sale_id" not in rows.columns:  # the merge knows a sale by its id
        rows.columns["sale_id"] = pc.binary_join_element_wise(part.file, as_text(cells[ROW]), ":")
    if layout.is_permits:
        rows.columns["is_permit"] = pa.repeat(True, rows.count)
        rows.flag(Flag.MAYBE_SEVERAL_BUILDINGS, floats(rows.table, "block_count") > 1)
    passed = {name: rows.columns[name] for name in _PASSED_ON if name in rows.columns}
    extras = {f"extra:{name}": tidy_text(cells[source]) for name, source in layout.extras.items()}
    return pa.table(passed | extras | {"flag_bits": rows.bits}), problems.combine(
        [rejections, *rows.problems]
    )


def _cells(part: Part) -> pa.Table:
    cells = part.piece.read(part.layout.sources)
    if not part.decisions:
        return cells
    decided = mending.Decided.of(mending.row_keys(cells, part.layout), part.decisions)
    cells = mending.without_mended(cells, part.layout, decided)
    return cells.append_column(_KEY, pa.array(decided.keys))


def _buildings_only(cells: pa.Table, part: Part) -> tuple[pa.Table, pa.Table]:
    def sold(field: str, pattern: str) -> Mask:
        source = part.layout.columns.get(field)
        if source is None:
            return np.zeros(cells.num_rows, dtype=bool)
        return matches(as_text(cells[source]), pattern)

    reasons: dict[str, Mask] = {}
    if REJECTION in cells.column_names:
        keys = cells[REJECTION].drop_null().unique().to_pylist()
        reasons = {key: mask(pc.equal(cells[REJECTION], key)) for key in keys}
    if part.layout.is_sales:
        reasons["values.land_only"] = sold("sale_object", r"^\s*土地\s*$")
        reasons["values.presale"] = sold("sale_kind", "預售") | ("lvr_land_b." in part.file.lower())
        reasons["values.common_part"] = sold("use", "^共(有|用|同使用)部[分份]")
    rows = _Rows(part.file, single(cells[ROW]))
    is_kept = np.ones(rows.count, dtype=bool)
    for key, where in reasons.items():
        rows.report(where & is_kept, key, severity="rejected")
        is_kept &= ~where
    return cells if is_kept.all() else cells.filter(is_kept), problems.combine(rows.problems)


def _read(rows: _Rows, field: str, cells: pa.Table, layout: Layout) -> None:
    column, found = layout.columns[field], layout.read(field, cells)
    rows.columns |= {name: parsed.values for name, parsed in found.items()}
    is_only_a_hint = field in ("block_count", "issued_on") or (
        field == "age" and "year_built" in layout.columns
    )
    for fault, where in found[field].faults.items():
        if where.any() and not is_only_a_hint:
            rows.report(where, f"values.{fault.value}", column=column, value=as_text(cells[column]))
            rows.flag(Flag.VALUE_NOT_BELIEVED, where & (fault in NOT_BELIEVED))


def _read_second(rows: _Rows, field: str, column: str, cells: pa.Table, layout: Layout) -> None:
    found = layout.read(field, cells, column)
    differs = mask(pc.not_equal(as_text(rows.columns[field]), as_text(found[field].values)))
    first = pa.repeat(layout.columns[field], rows.count)
    rows.report(differs, "values.columns_disagree", column=column, value=first)
    rows.fill_field(field, found)


def _compose_address(rows: _Rows) -> None:
    """An address from the parts that the cities' address files keep in separate columns."""
    if "house_number" not in rows.columns:
        return
    table, pieces = rows.table, []
    for name, ending in zip(ADDRESS_PARTS, ("", "", "巷", "弄", "號"), strict=True):
        text = texts(table, name)
        if ending:
            text = pc.replace_substring_regex(text, _LETTER_FOR[ending], rf"\1{ending}")
            bare = r"^([^號]*[0-9０-９])$" if ending == "號" else r"^(.*[0-9０-９])$"
            text = pc.replace_substring_regex(text, bare, rf"\1{ending}")
        pieces.append(text.fill_null(""))
    address = pc.binary_join_element_wise(texts(table, "village").fill_null(""), *pieces, "")
    rows.columns.setdefault("address", pa.nulls(rows.count, TEXT))
    rows.fill("address", pc.if_else(rows.columns["house_number"].is_valid(), address, None))


def _unmark_address(rows: _Rows) -> None:
    """A star or a tick before an address would hide its county."""
    if rows.matches("address", _MARKS).any():
        rows.columns["address"] = pc.replace_substring_regex(rows.columns["address"], _MARKS, "")


def _take_hints(rows: _Rows, cells: pa.Table, layout: Layout) -> None:
    """Fill gaps from what other columns mention in passing."""
    arcade, rooftop = (partial(remarks.mentions, word=word) for word in ("騎樓", "頂樓加蓋"))
    hints: list[tuple[str, str, Callable[[str], Any], pa.DataType]] = [
        ("use", "form", labels.parse_use, TEXT),
        ("ownership", "use", {"公有建築物": "public"}.get, TEXT),
        ("arcade", "floor_list", arcade, YES_NO),
        ("arcade", "use", arcade, YES_NO),
        ("rooftop_addition", "remarks", rooftop, YES_NO),
    ]
    if headings.is_listed(layout.columns.get("permit_year", ""), "permit_plans"):
        hints.append(("storeys", "permit_year", permit_numbers.storeys_in, WHOLE))
    for name, field, parse, arrow_type in hints:
        if field in layout.columns:
            rows.fill(
                name, distinct(single(cells[layout.columns[field]]), parse).column(arrow_type)
            )


def _add_amenity(rows: _Rows, cells: pa.Table, layout: Layout) -> None:
    """A fire station in a plain "civic" building, or a restaurant under flats, is its use too."""
    if "amenity" in layout.columns:
        within = distinct(single(cells[layout.columns["amenity"]]), labels.parse_use).column(TEXT)
        uses = (texts(rows.table, "use").fill_null(""), as_text(within).fill_null(""))
        both = pc.binary_join_element_wise(*uses, ";")
        rows.columns["use"] = distinct(both, labels.parse_use).column(TEXT)


def _free_text(layout: Layout) -> list[str]:
    """The columns that may name a tag. Beside a column of tags, a note is only casework."""
    fields = ("remarks",) if "hazard_tag" in layout.columns else ("remarks", "note")
    return [column for name, column in layout.pairs if name in fields]


def _take_tags_from_remarks(rows: _Rows, column: str, cells: pa.Table, layout: Layout) -> None:
    """The warnings quote the tag alone, since a remark can name people."""
    found = distinct(single(cells[column]), tags.tag_in_remark).parsed(TEXT)
    if not found.faults:
        return
    named = as_text(found.values)
    if "hazard_tag" not in layout.columns:
        _forget_lesser_tags(rows, named)
    is_taken = rows.fill("hazard_tag", named)
    for fault, where in found.faults.items():
        is_reported = where & (is_taken | mask(named.is_null()))
        rows.report(is_reported, f"values.{fault.value}", column=column, value=named)
    if own := layout.columns.get("hazard_tag"):
        differs = mask(pc.not_equal(as_text(rows.columns["hazard_tag"]), named))
        rows.report(
            differs, "values.columns_disagree", column=column, value=pa.repeat(own, rows.count)
        )


def _forget_lesser_tags(rows: _Rows, others: pa.Array) -> None:
    worst_first = pa.array(WORST_TAG_FIRST)
    own, other = (
        pc.index_in(each, worst_first) for each in (texts(rows.table, "hazard_tag"), others)
    )
    rows.forget("hazard_tag", mask(pc.less(other, own)))


def _date_by_permit(rows: _Rows, heading: str) -> None:
    permits = permit_numbers.read(rows.columns["permit_number"], heading)
    year = pc.coalesce(rows.columns.get("issued_on", permits.year), permits.year)
    rows.fill("year_built", pc.if_else(permits.is_for_use, year, None))
    rows.fill("permit_year", pc.if_else(permits.is_for_construction, year, None))


def _counts_ages(layout: Layout, options: ReadOptions) -> bool:
    return "age" in layout.columns and bool(options.age_as_of) and not layout.is_sales


def _report_zero_ages(rows: _Rows, column: str) -> None:
    """Unlike 0 storeys it may be true, so the user hears of it if nothing else gave the year."""
    is_lost = (floats(rows.table, "age") == 0) & ~is_known(rows.table, "year_built")
    rows.report(is_lost, "values.zero_age", column=column)


def _settle_years(rows: _Rows, cells: pa.Table, layout: Layout, options: ReadOptions) -> None:
    if "permit_year" in rows.columns:
        # A use permit's number (使字) dates the completion, some years after the design.
        numbers = as_text(cells[layout.columns["permit_year"]])
        is_use_permit = mask(pc.match_substring(numbers, "使"))
        if is_use_permit.any():
            is_first = is_use_permit & ~matches(numbers, permit_numbers.LATER_WORK)
            rows.fill("year_built", pc.if_else(is_first, rows.columns["permit_year"], None))
            rows.forget("permit_year", is_use_permit)
    if "use_permit_date" in rows.columns:
        rows.fill("year_built", rows.columns["use_permit_date"])
    if "permit_number" in rows.columns:
        _date_by_permit(rows, layout.columns["permit_number"])
    if _counts_ages(layout, options):
        age = rows.columns["age"]
        # New buildings are 0 too, but a table's zero for "none" must not clear an old one.
        age = pc.round(pc.if_else(pc.equal(age, 0), None, age), round_mode="half_up")
        year = pc.subtract(options.age_as_of, age)
        rows.flag(Flag.YEAR_FROM_AGE, rows.fill("year_built", year.cast(WHOLE)))
    is_alteration = rows.matches("work_kind", "增建|修建|改建") & ~rows.matches("work_kind", "新建")
    if is_alteration.any():
        source, kind = layout.columns["work_kind"], rows.columns["work_kind"]
        rows.report(is_alteration, "values.alteration_permit", column=source, value=kind)
        for name in _OF_THE_NEW_WORK:
            rows.forget(name, is_alteration)


def _take_decided(rows: _Rows, cells: pa.Table, part: Part) -> None:
    if not part.decisions:
        return
    decided = mending.Decided.of(cells[_KEY].to_numpy(), part.decisions)
    rows.columns |= {decisions.KEY: pa.array(decided.keys), decisions.CONFIRMED: decided.confirmed}
    for field, typed in decided.typed.items():
        is_typed = mask(typed.is_valid())
        for name, parsed in read_field(field, typed, Habits()).items():
            rows.forget(name, is_typed)
            rows.fill(name, pc.if_else(is_typed, parsed.values, None))


def _fill_constants(rows: _Rows, layout: Layout) -> None:
    """What is set for the whole file counts where a row does not say, or has a lesser tag."""
    for field, cell in layout.constants.items():
        found = read_field(field, pa.repeat(cell, rows.count), Habits())
        if field == "hazard_tag":
            _forget_lesser_tags(rows, as_text(found[field].values))
        rows.fill_field(field, found)


def _check_together(rows: _Rows) -> None:
    table = rows.table
    for found in contradictions(table):
        if found.rows.any():
            quote = pc.binary_join_element_wise(
                *(as_text(table[name]) for name in found.quoted), ", "
            )
            rows.report(found.rows, f"values.{found.key}", value=quote)
            rows.flag(Flag.VALUE_NOT_BELIEVED, found.rows)
            for name, where in found.doubted.items():
                rows.forget(name, where)
