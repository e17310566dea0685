"""The sentences that the brief, the map and the terminal share."""

from typing import Any

from seisgis.engine.arrays import codes, is_any
from seisgis.publish import phrasing
from seisgis.publish.phrasing import Words
from seisgis.schema.cases import INSPECTED
from seisgis.schema.columns import INTENSITIES
from seisgis.schema.quakes import Assessed, Earthquake

Row = dict[str, Any]  # of the queue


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
    shaken = int((~is_any(found.buildings, "status", "demolished")).sum())
    return words("quake.headline", level=level, count=found.queue.num_rows, total=shaken)


def notes(found: Assessed, words: Words) -> list[str]:
    return [words(f"quake.note.{note.code}", **note.values) for note in found.notes]


def result(value: str | None, words: Words) -> str:
    if value in (None, INSPECTED):
        return words("quake.no_tag" if value else "quake.column.waiting")
    return words.term("status" if value == "demolished" else "hazard_tag", value)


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
        str(row["year_built"] or words("reasons.year_unknown")),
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
