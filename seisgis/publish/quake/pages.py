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

from seisgis.engine.arrays import codes, floats, mask, texts
from seisgis.methods import calibration
from seisgis.publish import credits, palette
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import map_page, sketch, statements
from seisgis.publish.quake.sketch import COLOUR_OF_LEVEL, Shaded, Sketch
from seisgis.publish.templating import templates
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import REASONS, Assessed
from seisgis.tables import places

# What fits on the brief's one page, and on one sheet of a team.
FIRST_SHOWN, DISTRICTS_SHOWN, DAYS_SHOWN, ROWS_A_SHEET = 10, 8, 5, 15
DOTS_ON_BRIEF = 300
Row = dict[str, Any]


def write(found: Assessed, words: Words, brief: Path, sheets: Path, map_file: Path) -> None:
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
        (map_file, "map.html", map_page.values(found, shaded, words)),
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


@cache
def _templates(words: Words) -> Environment:
    pages = templates("quake/templates")
    pages.filters |= {
        "number": lambda value: f"{value:,.0f}",
        **{
            f.__name__: lambda row, f=f: f(row, words)
            for f in (statements.title, statements.facts, statements.why)
        },
    }
    pages.globals |= {"t": words, "palette": palette, "REASONS": REASONS, "LEVELS": INTENSITIES}
    return pages
