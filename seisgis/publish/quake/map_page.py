"""What the template of an earthquake's map is filled with."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup

from seisgis.engine.arrays import mask
from seisgis.methods import intensity
from seisgis.publish import palette
from seisgis.publish.map.document import LEAFLET
from seisgis.publish.phrasing import Words
from seisgis.publish.quake import statements
from seisgis.publish.quake.shading import COLOUR_OF_LEVEL, Shaded
from seisgis.publish.quake.statements import Row
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import Assessed
from seisgis.settings import Tiles

DOTS_ON_MAP = 3000
_DOT_COLOURS = {
    None: palette.INK,
    "紅單": "#e3120b",
    "黃單": "#ffe600",
    "inspected": palette.PAPER,
    "demolished": "#8c8c8c",
}


def values(found: Assessed, shaded: list[Shaded], words: Words) -> Row:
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
        f"{row['inspect_rank']:,} · {statements.title(row, words)}",
        row["id"],
        statements.facts(row, words),
        statements.why(row, words),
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
