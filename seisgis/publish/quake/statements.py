"""The sentences that the brief, the map and the terminal share."""

import pyarrow.compute as pc

from seisgis.engine.arrays import codes
from seisgis.publish.phrasing import Words
from seisgis.schema.cases import INSPECTED
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import Assessed, Earthquake


def source(quake: Earthquake, words: Words) -> str:
    parts = [f"{words.date(quake.on.isoformat())} {quake.time or ''}".strip()]
    if quake.number:
        parts.append(words("quake.source.number", number=str(quake.number)))
    if quake.epicentre:
        scale = "ML" if quake.source == "report" else "M"
        parts.append(words("quake.source.epicentre", scale=scale, **dict(quake.epicentre)))
    if quake.stations:
        parts.append(words("quake.source.stations", count=len(quake.stations)))
    return " · ".join(parts)


def headline(found: Assessed, words: Words) -> str:
    strongest = int(codes(found.buildings, "intensity", INTENSITIES).max(initial=-1))
    level = words.term("intensity", INTENSITIES[strongest] if strongest >= 0 else None)
    if not found.queue.num_rows:
        return words("quake.none_needed", level=level)
    shaken = pc.count(found.buildings["id"]).as_py()
    return words("quake.headline", level=level, count=found.queue.num_rows, total=shaken)


def notes(found: Assessed, words: Words) -> list[str]:
    return [words(f"quake.note.{note.code}", **note.values) for note in found.notes]


def result(value: str | None, words: Words) -> str:
    if value in (None, INSPECTED):
        return words("quake.no_tag" if value else "quake.column.waiting")
    return words.term("status" if value == "demolished" else "hazard_tag", value)
