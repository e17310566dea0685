"""The brief, the team sheets and the map: self-contained pages that open from a file."""

from datetime import datetime
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from jinja2 import Environment

from seisgis.engine.arrays import codes, floats, texts
from seisgis.methods import calibration
from seisgis.publish import credits, palette
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import map_page, statements
from seisgis.publish.quake.shading import COLOUR_OF_LEVEL, Shaded, shaded_areas
from seisgis.publish.quake.statements import Row
from seisgis.publish.sketch.frame import Frame, Layer
from seisgis.publish.templating import templates
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import REASONS, Assessed

# What fits on the brief's one page, and on one sheet of a team.
FIRST_SHOWN, DISTRICTS_SHOWN, DAYS_SHOWN, ROWS_A_SHEET = 10, 8, 5, 15
DOTS_ON_BRIEF = 300


def write(found: Assessed, words: Words, brief: Path, sheets: Path, map_file: Path) -> None:
    shaded = shaded_areas(found.buildings)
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
        (brief, "brief.html", _brief(found, shaded, words)),
        (sheets, "teams.html", {"sheets": _sheets(found.queue, words)}),
        (map_file, "map.html", map_page.values(found, shaded, words)),
    ):
        page = _templates(words).get_template(template).render(common | values)
        path.write_text(page, encoding="utf-8", newline="\n")


def _level_name(level: int, words: Words) -> str:
    return words("quake.weak") if level <= 3 else words.term("intensity", INTENSITIES[level])


def _brief(found: Assessed, shaded: list[Shaded], words: Words) -> Row:
    buildings, waiting = found.buildings, found.queue.filter(pc.field("result").is_null())
    expected = float(np.nansum(floats(buildings, "p_severe")))
    outlines = np.array([area.outline for area in shaded])
    levels = np.array([area.level for area in shaded])
    west, south, east, north = shapely.total_bounds(outlines) if shaded else [np.nan] * 4
    frame = Frame.around(np.array([west, east]), np.array([south, north]), 340, 290)
    districts = _districts(buildings)
    dots = waiting.slice(0, DOTS_ON_BRIEF).select(["at_lon", "at_lat"]).drop_null().to_pylist()
    epicentre = found.record.earthquake.epicentre
    sketch = frame and frame.svg(
        words("quake.map"),
        districts[:DISTRICTS_SHOWN],
        layers=[Layer(outlines[levels == n], COLOUR_OF_LEVEL[n]) for n in np.unique(levels)],
        dots=[(dot["at_lon"], dot["at_lat"]) for dot in dots],
        star=(epicentre.lon, epicentre.lat) if epicentre else None,
    )
    return {
        "sketch": sketch,
        "dots": dots,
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


def assigned(queue: pa.Table) -> pa.Table:
    """By team, and then by rank."""
    chosen = queue.filter(pc.field("team").is_valid())
    return chosen.sort_by([("team", "ascending"), ("inspect_rank", "ascending")])


def _sheets(queue: pa.Table, words: Words) -> list[Row]:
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
            frame = Frame.around(lon, lat, 720, 230)
            title = words("quake.map")
            sheets.append(
                {
                    **{"team": team, "start": start, "total": len(rows), "rows": some},
                    "sketch": frame and frame.svg(title, some, stops=(lon, lat), first=start + 1),
                    "towns": list(dict.fromkeys(row["town"] for row in some if row["town"])),
                }
            )
    return sheets


@cache
def _templates(words: Words) -> Environment:
    pages = templates("quake/templates")
    for sentence in (statements.title, statements.facts, statements.why):
        pages.filters[sentence.__name__] = partial(sentence, words=words)
    pages.globals |= {"t": words, "palette": palette, "REASONS": REASONS, "LEVELS": INTENSITIES}
    return pages
