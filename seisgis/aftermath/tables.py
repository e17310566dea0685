"""A table of stations or intensities, and one of citizens' reports, in any format of inventory."""

import re
import statistics
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import shapely

from seisgis.addresses import areas, spelling
from seisgis.errors import SeisgisError
from seisgis.inventory.read.formats import opening
from seisgis.inventory.read.formats.table import REJECTION, ROW
from seisgis.inventory.read.selection import listed
from seisgis.inventory.read.values.cells import as_text
from seisgis.inventory.read.values.numbers import parse_coordinate, parse_measure
from seisgis.methods.intensity import GAL_PER_G
from seisgis.quake import records
from seisgis.schema.quakes import DamageReport, Note, Station
from seisgis.tables import places
from seisgis.text.csv_output import as_typed
from seisgis.text.dates import whole_date
from seisgis.text.printable import first_few
from seisgis.text.saving import scratch_folder
from seisgis.text.typed import fold, vocabulary

Row = dict[str, str]

MOST_ROWS = 50_000
MOST_NAMED = 10
# Of PGV in cm/s over PGA in gal. A median outside these shows a column in other units.
PLAUSIBLE_RATIOS = (0.004, 1.5)
LEAST_STRONGEST_GAL = 2.5  # no record in g is more, and nobody orders inspections for less
_WHOLE_COUNTY = ("", "地區", "全區", "全市", "全縣")
_UNITS = dict.fromkeys(("gal", "g", "cm/s", "kine"), 1.0)


def read_stations(path: Path, county: str = "") -> tuple[list[Station], list[Note]]:
    """`county` is that of a township whose name several counties have."""
    rows = _rows(path, "stations")
    stations, unused, swapped, widest_first = list[Station](), [], 0, []
    for row in rows:
        lon, lat = (_number(parse_coordinate(fold(row.get(name, "")))) for name in ("lon", "lat"))
        if lon is not None and lat is not None and records.is_near_taiwan(lat, lon):
            lon, lat, swapped = lat, lon, swapped + 1
        if lon is None or lat is None:
            found = [_station(row, *point, area=code) for code, point in _named(row, county)]
            widest_first.append(found)
        else:
            found = [_station(row, lon, lat)] if records.is_near_taiwan(lon, lat) else []
            stations += filter(None, found)
        if not any(found):
            unused.append(row[ROW])
    # A township's own row outranks its county's, and of two rows the stronger counts.
    widest_first.sort(key=lambda found: (-len(found), [s.pgv_cm_s for s in found if s]))
    stations += {s.area: s for found in widest_first for s in found if s}.values()
    if not stations:
        raise SeisgisError("quake.no_stations", file=path.name)
    low, high = PLAUSIBLE_RATIOS
    if not low <= statistics.median(s.pgv_cm_s / s.pga_gal for s in stations) <= high:
        raise SeisgisError("quake.units", file=path.name)
    stations.sort(key=lambda s: (s.lon, s.lat, s.pgv_cm_s, s.pga_gal))
    notes = _notes(path, rows, unused, swapped)
    if (
        any("pga_gal" in row for row in rows)
        and max(s.pga_gal for s in stations) < LEAST_STRONGEST_GAL
    ):
        notes.insert(0, Note(code="may_be_g", values={"file": path.name}))
    return stations, notes


def _notes(path: Path, rows: list[Row], unused: list[str], swapped: int) -> list[Note]:
    shown = first_few(unused, MOST_NAMED)
    left_out = set(unused)
    counts = {
        "rows_unused": len(unused),
        "columns_swapped": swapped,
        "typical": sum(not all(_peaks(row)) for row in rows if row[ROW] not in left_out),
    }
    return [
        Note(code=code, values={"file": path.name, "count": count, "rows": shown})
        for code, count in counts.items()
        if count
    ]


def _peaks(row: Row) -> tuple[float | None, float | None]:
    """In gal and cm/s. One that cannot be read is missing."""
    gal, g, cm_s = (
        _number(parse_measure(fold(row.get(name, "")), _UNITS))
        for name in ("pga_gal", "pga_g", "pgv_cm_s")
    )
    return gal or (g and g * GAL_PER_G), cm_s


def _station(row: Row, lon: float, lat: float, area: str | None = None) -> Station | None:
    (gal, cm_s), level = _peaks(row), records.level_of(row.get("intensity", ""))
    name = row.get("name") or row.get("place") or row.get("village") or row.get("town", "")
    made = records.station(name, lon, lat, gal=gal, cm_s=cm_s, level=level)
    return made and made.model_copy(update={"area": area})


def _number(parsed: object) -> float | None:
    return float(parsed) if isinstance(parsed, int | float) else None


def _named(row: Row, county: str) -> Iterator[tuple[str, tuple[float, float]]]:
    """The village or township that a row names, or its county's townships, each with a point."""
    place = row.get("place") or row.get("name", "")
    parts = [row.get(name, "") for name in ("county", "town", "village")]
    area = areas.area_of_columns(parts[0], parts[1] or place, parts[2])
    of_place, rest = areas.split_area(spelling.fold(place))
    if not area.village and place:
        area = area._replace(village=of_place.village)
    # A mistyped township must not stand for its whole county.
    is_mistyped = of_place.county and rest not in _WHOLE_COUNTY
    town = areas.township_code(area, county)
    if town and area.village:
        codes = [areas.village_code(town, area.village)]
    elif town or area.town or parts[1] or is_mistyped:
        codes = [town]
    else:
        codes = [code for code in places.towncodes() if areas.county_of(code) == area.county]
    for code in filter(None, codes):
        level: places.Level = "township" if code in places.towncodes() else "village"
        if point := shapely.point_on_surface(places.outlines(level, [code])[0]):
            yield code, (point.x, point.y)


def read_reports(path: Path, since: date) -> list[DamageReport]:
    """A row without a readable day is of today, and none is from before the earthquake."""
    today = max(date.today(), since)
    return [
        DamageReport(
            **{name: row.get(name, "") for name in ("id", "address", "note")},
            on=min(max(whole_date(row.get("on", "")) or today, since), today),
            is_dated=(whole_date(row.get("on", "")) or date.max) <= today,
            file=path.name,
            row=int(row[ROW]),
        )
        for row in _rows(path, "reports")
    ]


_NEEDS = {"stations": {"pga_gal", "pga_g", "pgv_cm_s", "intensity"}, "reports": {"id", "address"}}


def _rows(path: Path, kind: str) -> list[Row]:
    """The filled cells of the known columns, in each row that has any."""
    known = {
        _key(s): name for name, spellings in vocabulary("quake")[kind].items() for s in spellings
    }

    def meaning(heading: str) -> str | None:
        bare = re.sub(r"[(\[].*", "", fold(heading))
        return known.get(_key(heading)) or known.get(_key(bare))

    rows, headings, is_found = list[Row](), list[str](), False
    with scratch_folder() as work:
        for _, table in opening.visible_tables(path, work, lambda cell: bool(meaning(cell))):
            headings += table.columns
            columns = {name: h for h in reversed(table.columns) if (name := meaning(h))}
            if not columns.keys() & _NEEDS[kind]:
                continue
            is_found = True
            if len(rows) + table.rows > MOST_ROWS:
                raise SeisgisError("quake.too_many_rows", file=path.name, most=f"{MOST_ROWS:,}")
            for cells in table.batches(list(columns.values())):
                text = [as_typed(as_text(cells[h])).to_pylist() for h in (*columns.values(), ROW)]
                broken = cells[REJECTION].to_pylist() if REJECTION in cells.column_names else None
                for at, values in enumerate(zip(*text, strict=True)):
                    pairs = zip((*columns, ROW), values, strict=True)
                    row = {name: cell.strip() for name, cell in pairs if cell and cell.strip()}
                    if len(row) > 1 or (broken and broken[at]):
                        rows.append(row)
    if not is_found:
        found = listed(list(dict.fromkeys(headings)))
        raise SeisgisError(f"quake.columns.{kind}", file=path.name, columns=found)
    return rows


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))
