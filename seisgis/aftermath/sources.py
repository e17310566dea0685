"""The earthquake that the user's options describe."""

import re
from datetime import date
from pathlib import Path

from seisgis.aftermath import tables
from seisgis.errors import SeisgisError
from seisgis.inventory.read.values.numbers import parse_coordinate
from seisgis.quake import cwa, records
from seisgis.schema.quakes import Earthquake, Epicentre
from seisgis.text.dates import whole_date
from seisgis.text.typed import fold


def earthquake(
    *,
    report: Path | None = None,
    number: int | None = None,
    stations: Path | None = None,
    epicentre: str | None = None,
    depth_km: float | None = None,
    magnitude: float | None = None,
    county: str = "",
) -> Earthquake | None:
    """None if no source is given. Stations may come with an epicentre; a report comes alone.

    Only a report has a day of its own. `folder.update` takes that of the others.
    """
    of_epicentre = [value is not None for value in (epicentre, depth_km, magnitude)]
    if report:
        if stations or any(of_epicentre):
            raise SeisgisError("quake.one_source")
        return cwa.read_report(report, number)
    if number is not None:
        raise SeisgisError("quake.number_alone")
    source = None
    if epicentre is not None and depth_km is not None and magnitude is not None:
        source = _epicentre(epicentre, depth_km, magnitude)
    elif any(of_epicentre):
        raise SeisgisError("quake.epicentre_incomplete")
    if stations:
        found, notes = tables.read_stations(stations, county)
        return Earthquake(
            source="stations",
            on=date.today(),
            epicentre=source,
            stations=tuple(found),
            notes=tuple(notes),
        )
    if source is None:
        return None
    notes = records.model_notes(source)
    return Earthquake(source="epicentre", on=date.today(), epicentre=source, notes=tuple(notes))


def day(typed: str | date) -> date:
    found = whole_date(typed) if isinstance(typed, str) else typed
    if not isinstance(found, date) or found > date.today():
        raise SeisgisError("quake.not_a_day", text=typed)
    return found


def _epicentre(typed: str, depth_km: float, magnitude: float) -> Epicentre:
    text = fold(typed)
    parts = re.split("[,;、]", text) if re.search("[,;、]", text) else text.split()
    pair = [parse_coordinate(part.strip()) for part in parts]
    if len(pair) != 2 or not isinstance(pair[0], float) or not isinstance(pair[1], float):
        raise SeisgisError("quake.not_a_position", text=typed)
    return records.epicentre(pair[0], pair[1], depth_km, magnitude)
