"""The brief, the team sheets and the map: self-contained pages that open from a file."""

from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from jinja2 import Environment
from markupsafe import Markup

from seisgis.engine.arrays import codes, floats, mask, texts
from seisgis.methods import calibration, intensity
from seisgis.publish import credits, palette, phrasing
from seisgis.publish.map.document import LEAFLET
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import sketch, statements
from seisgis.publish.quake.sketch import COLOUR_OF_LEVEL, Shaded, Sketch
from seisgis.publish.templating import templates
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import REASONS, Assessed
from seisgis.settings import Tiles
from seisgis.tables import places

# What fits on the brief's one page, and on one sheet of a team.
FIRST_SHOWN, DISTRICTS_SHOWN, DAYS_SHOWN, ROWS_A_SHEET = 10, 8, 5, 15
DOTS_ON_BRIEF, DOTS_ON_MAP = 300, 3000
Row = dict[str, Any]


def write(found: Assessed, words: Words, brief: Path, sheets: Path, map_page: Path) -> None:
    shaded = sketch.shaded_areas(found.buildings)
    levels = sorted({max(area.level, 3) for area in shaded}, reverse=True)
    common = {
        "record": found.record,
        "source": statements.source(found.record.earthquake, words),
        "headline": statements.headline(found, words),
        "notes": statements.notes(found, words),
        "notices": credits.notices(found.manifest, words.lang),
        "legend": [(_level_name(level, words), COLOUR_OF_LEVEL[level]) for level in levels],
        "made": f"{datetime.now():%Y-%m-%d %H:%M}",
    }
    for path, template, values in (
        (brief, "brief.html", _brief(found, shaded)),
        (sheets, "teams.html", {"sheets": _sheets(found.queue)}),
        (map_page, "map.html", _map(found, shaded, words)),
    ):
        page = _templates(words).get_template(template).render(common | values)
        path.write_text(page, encoding="utf-8", newline="\n")


def _level_name(level: int, words: Words) -> str:
    return words("quake.weak") if level <= 3 else words.term("intensity", INTENSITIES[level])


def _brief(found: Assessed, shaded: list[Shaded]) -> Row:
    buildings, waiting = (
        found.buildings,
        found.queue.filter(~mask(found.queue["result"].is_valid())),
    )
    expected = float(np.nansum(floats(buildings, "p_severe")))
    outlines = np.array([area.outline for area in shaded])
    levels = np.array([area.level for area in shaded])
    west, south, east, north = shapely.total_bounds(outlines) if shaded else [np.nan] * 4
    frame = Sketch.around(np.array([west, east]), np.array([south, north]), 340, 290)
    districts = _districts(buildings)
    return {
        "frame": frame,
        "shaded": [
            (frame.path(outlines[levels == level]), COLOUR_OF_LEVEL[level])
            for level in np.unique(levels).tolist()
            if frame
        ],
        "backdrop": frame and _backdrop(frame, "township", districts[:DISTRICTS_SHOWN]),
        "dots": waiting.slice(0, DOTS_ON_BRIEF)
        .select(["at_lon", "at_lat"])
        .drop_null()
        .to_pylist(),
        "severe": (expected * calibration.LOW, min(expected * calibration.HIGH, len(buildings))),
        "reasons": np.bincount(codes(found.queue, "reason", REASONS), minlength=len(REASONS)),
        "first": waiting.slice(0, FIRST_SHOWN).to_pylist(),
        "districts": districts[:DISTRICTS_SHOWN],
        "more_districts": max(len(districts) - DISTRICTS_SHOWN, 0),
        "days": found.days[-DAYS_SHOWN:],
        "results_date": found.manifest["created"],
    }


def _districts(buildings: pa.Table) -> list[Row]:
    table = pa.table(
        {
            **{name: texts(buildings, name) for name in ("county", "town")},
            "level": codes(buildings, "intensity", INTENSITIES),
            "queued": buildings["inspect_rank"],
        }
    )
    found = table.group_by(["county", "town"]).aggregate([("level", "max"), ("queued", "count")])
    order = [("queued_count", "descending"), ("level_max", "descending"), ("town", "ascending")]
    return found.sort_by(order).to_pylist()


@cache
def _outlines(level: places.Level) -> tuple[Any, Any, list[str]]:
    table = places.villages() if level == "village" else places.townships()
    outlines = places.outlines(level, texts(table, places.CODE_COLUMN[level]))
    names = table["village" if level == "village" else "town"].to_pylist()
    return outlines, shapely.bounds(outlines).T, names


def _backdrop(frame: Sketch, level: places.Level, about: list[Row]) -> Row:
    wanted = {row["village" if level == "village" else "town"] for row in about}
    outlines, (west, south, east, north), names = _outlines(level)
    (left, bottom), (right, top) = frame.at(west, south), frame.at(east, north)
    near = np.flatnonzero((right > 0) & (left < frame.width) & (bottom > 0) & (top < frame.height))
    return {
        "path": frame.path(outlines[near]),
        "labels": frame.labels(outlines[near], [names[at] for at in near.tolist()], wanted),
    }


def assigned(queue: pa.Table) -> pa.Table:
    """By team, and then by rank."""
    chosen = queue.filter(pc.field("team").is_valid())
    return chosen.sort_by([("team", "ascending"), ("inspect_rank", "ascending")])


def _sheets(queue: pa.Table) -> list[Row]:
    of_team: dict[int, list[Row]] = {}
    for row in assigned(queue).to_pylist():
        of_team.setdefault(row["team"], []).append(row)
    sheets = []
    for team, rows in of_team.items():
        for start in range(0, len(rows), ROWS_A_SHEET):
            some = rows[start : start + ROWS_A_SHEET]
            lon, lat = (
                np.array([row[name] for row in some], float) for name in ("at_lon", "at_lat")
            )
            frame = Sketch.around(lon, lat, 720, 230)
            level: places.Level = "village" if frame and frame.scale_km < 5 else "township"
            sheets.append(
                {
                    **{"team": team, "start": start, "total": len(rows), "rows": some},
                    **{"frame": frame, "backdrop": frame and _backdrop(frame, level, some)},
                    "pins": frame and frame.pins(lon, lat),
                    "towns": list(dict.fromkeys(row["town"] for row in some if row["town"])),
                }
            )
    return sheets


def _map(found: Assessed, shaded: list[Shaded], words: Words) -> Row:
    quake, queue = found.record.earthquake, found.queue
    # Whatever has been assigned or inspected is shown, however far down the queue.
    is_shown = mask(queue["result"].is_valid()) | mask(queue["team"].is_valid())
    is_shown[:DOTS_ON_MAP] = True
    rows = queue.filter(is_shown & mask(queue["at_lon"].is_valid())).to_pylist()

    def level(gal: float, cm_s: float) -> str:
        at = int(intensity.level(gal / intensity.GAL_PER_G, cm_s))
        return words.term("intensity", INTENSITIES[at])

    config = {
        "tiles": Tiles(**found.manifest["settings"].get("tiles", {})).model_dump(),
        "areas": _areas(shaded, words),
        "dots": [_dot(row, words) for row in reversed(rows)],
        "stations": [
            [s.lat, s.lon, f"{s.name} {level(s.scale_gal, s.scale_cm_s)}"] for s in quake.stations
        ],
        "epicentre": quake.epicentre and [quake.epicentre.lat, quake.epicentre.lon],
    }
    return {
        "config": config,
        "shown": (len(rows), queue.num_rows),
        "dot_colours": {statements.result(k, words): c for k, c in _DOT_COLOURS.items()},
        **{kind: _verbatim(LEAFLET / f"leaflet.{kind}") for kind in ("css", "js")},
        "script": _verbatim(Path(__file__).with_name("map.js")),
    }


_DOT_COLOURS = {
    None: palette.INK,
    "紅單": "#e3120b",
    "黃單": "#ffe600",
    "inspected": palette.PAPER,
    "demolished": "#8c8c8c",
}


def _verbatim(path: Path) -> Markup:
    return Markup(path.read_text(encoding="utf-8"))


def _areas(shaded: list[Shaded], words: Words) -> list[tuple[str, str, list[str]]]:
    outlines = np.array([area.outline for area in shaded], object)
    shapes = shapely.to_geojson(shapely.transform(outlines, lambda xy: xy.round(5)))
    levels = [words.term("intensity", level) for level in INTENSITIES]
    return [
        (shape, COLOUR_OF_LEVEL[level], [words.place(town, village or ""), levels[level]])
        for shape, (_, level, town, village) in zip(shapes, shaded, strict=True)
    ]


def _dot(row: Row, words: Words) -> list[Any]:
    lines = [
        f"{row['inspect_rank']:,} · {title(row, words)}",
        row["id"],
        facts(row, words),
        why(row, words),
        statements.result(row["result"], words),
        words("quake.team", number=row["team"]) if row["team"] else "",
        words("quake.position_rough") if row["lon"] is None else "",
    ]
    at = [round(row[name], 6) for name in ("at_lat", "at_lon")]
    return [
        *at,
        _DOT_COLOURS[row["result"]],
        bool(row["team"] or row["result"]),
        list(filter(None, lines)),
    ]


def title(row: Row, words: Words) -> str:
    """Whatever best tells a team where to go."""
    area = words.place(row["town"] or "", row["village"] or "")
    return (
        " ".join(filter(None, (words.address(row["address"], 1) or area, row["name"]))) or row["id"]
    )


def facts(row: Row, words: Words) -> str:
    if row["intensity"] is None and row["people"] is None:
        return words("quake.not_in_inventory")
    parts = (
        row["structure"] and words.term("structure", row["structure"]),
        row["storeys"] and words("quake.storeys", count=row["storeys"]),
        row["year_built"] and str(row["year_built"]),
        row["soft_storey"] and words("quake.soft_storey"),
        row["hazard_tag"] and words.term("hazard_tag", row["hazard_tag"]),
    )
    return " · ".join(filter(None, parts))


def why(row: Row, words: Words) -> str:
    parts = [words(f"quake.reason.{row['reason']}")] if row["reason"] != "likely" else []
    parts.append(row["report"])
    if row["p_severe"] is not None:
        level, chance = words.term("intensity", row["intensity"]), phrasing.percent(row["p_severe"])
        key = "quake.shaken_guess" if row["is_guess"] else "quake.shaken"
        parts.append(words(key, level=level, chance=chance))
    return " · ".join(filter(None, parts))


@cache
def _templates(words: Words) -> Environment:
    pages = templates("quake/templates")
    pages.filters |= {
        "number": lambda value: f"{value:,.0f}",
        **{f.__name__: lambda row, f=f: f(row, words) for f in (title, facts, why)},
    }
    pages.globals |= {"t": words, "palette": palette, "REASONS": REASONS, "LEVELS": INTENSITIES}
    return pages
