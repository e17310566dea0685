"""The Central Weather Administration's earthquake reports, E-A0015 and E-A0016, as JSON."""

import json
import math
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.quake import records
from seisgis.schema.quakes import Earthquake, Note, Station
from seisgis.text.dates import TAIWAN_OFFSET_S
from seisgis.text.text_files import read_text

Json = dict[str, Any]

MOST_BYTES = 64 << 20
_TAIWAN = timezone(timedelta(seconds=TAIWAN_OFFSET_S))


def read_report(path: Path, number: int | None = None) -> Earthquake:
    """The earthquake of that number, or else the newest in the file."""
    if untrusted.kind_of(path) != "json" or path.stat().st_size > MOST_BYTES:
        raise SeisgisError("quake.not_a_report", file=path.name)
    try:
        # The service and its file downloads differ in the case of their keys.
        document = json.loads(
            read_text(path), object_hook=lambda node: {k.lower(): v for k, v in node.items()}
        )
        holder = document.get("records") or document.get("cwaopendata") or document
        reports = sorted(_listed(holder["earthquake"]), key=_time, reverse=True)
        if not reports:
            raise SeisgisError("quake.no_earthquakes", file=path.name)
        chosen = next((r for r in reports if number in (None, _number(r))), None)
        if chosen is None:
            held = [f"{_number(r)}  {_time(r):%Y-%m-%d %H:%M}  ML {_magnitude(r)}" for r in reports]
            raise SeisgisError("quake.no_such_number", file=path.name, number=number, held=held)
        return _earthquake(chosen, _larger(chosen, reports) if number is None else [])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise SeisgisError("quake.not_a_report", file=path.name) from error


def _listed(node: Any) -> list[Json]:
    """A file download gives a list of one as that one alone."""
    return [node] if isinstance(node, dict) else list(node or [])


def _time(report: Json) -> datetime:
    time = datetime.fromisoformat(report["earthquakeinfo"]["origintime"])
    return (time.astimezone(_TAIWAN) if time.tzinfo else time).replace(tzinfo=None)


def _number(report: Json) -> int:
    return int(report.get("earthquakeno") or 0)


def _magnitude(report: Json) -> float:
    return float(report["earthquakeinfo"]["earthquakemagnitude"]["magnitudevalue"])


def _larger(chosen: Json, reports: list[Json]) -> list[Note]:
    """By the morning, the newest report is usually of an aftershock."""
    largest = max(reports, key=_magnitude)
    if _magnitude(largest) <= _magnitude(chosen):
        return []
    values: dict[str, str | int] = {
        "number": str(_number(largest)),
        "magnitude": f"{_magnitude(largest):.1f}",
        "time": f"{_time(largest):%Y-%m-%d %H:%M}",
    }
    return [Note(code="larger", values=values)]


def _earthquake(report: Json, notes: list[Note]) -> Earthquake:
    areas = _listed((report.get("intensity") or {}).get("shakingarea"))
    listed = [each for area in areas for each in _listed(area.get("eqstation"))]
    stations = tuple(dict.fromkeys(filter(None, read := list(map(_station, listed)))))
    if unusable := read.count(None):
        notes.append(Note(code="stations_unused", values={"count": unusable}))

    info = report["earthquakeinfo"]
    lon, lat = (float(info["epicenter"][f"epicenter{name}"]) for name in ("longitude", "latitude"))
    epicentre = None
    if stations and not records.is_near_taiwan(lon, lat, records.OFFSHORE_DEG):
        notes.append(Note(code="records_only"))
    else:
        epicentre = records.epicentre(lon, lat, float(info["focaldepth"]), _magnitude(report))
        if not stations:
            notes += [Note(code="no_stations"), *records.model_notes(epicentre)]
    time = _time(report)
    return Earthquake(
        source="report",
        on=time.date(),
        time=f"{time:%H:%M}",
        number=_number(report) or None,
        epicentre=epicentre,
        stations=stations,
        notes=tuple(notes),
    )


def _station(listed: Json) -> Station | None:
    lon, lat = (_figure(listed.get(f"station{name}")) for name in ("longitude", "latitude"))
    if lon is None or lat is None or not records.is_near_taiwan(lon, lat):
        return None
    return records.station(
        str(listed.get("stationname") or ""),
        lon,
        lat,
        gal=_horizontal_mean(listed.get("pga")),
        cm_s=_horizontal_mean(listed.get("pgv")),
        level=records.level_of(str(listed.get("seismicintensity"))),
    )


def _horizontal_mean(peaks: Json | None) -> float | None:
    """A dead channel reads 0 or -99, and leaves the other one."""
    both = (_figure((peaks or {}).get(name)) for name in ("ewcomponent", "nscomponent"))
    live = [peak for peak in both if peak and peak > 0]
    return math.prod(live) ** (1 / len(live)) if live else None


def _figure(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None
