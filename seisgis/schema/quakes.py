"""A real earthquake as ``quakes/NAME/quake.json`` keeps it, and the progress of its inspections."""

from datetime import date
from typing import Literal, NamedTuple

import pyarrow as pa
from pydantic import BaseModel, ConfigDict

from seisgis.schema.findings import Manifest

FOLDER, RECORD = "quakes", "quake.json"
QUEUE = ".queue.parquet"  # from which the app shows what waits
FORMAT_VERSION = 1
# Why a building is in the queue, in the order of inspection.
REASONS = ("reported", "essential", "tagged", "likely")


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Note(_Stored):
    """A sentence of ``translations/quake.toml``, about a fallback or a row that was not used."""

    code: str
    values: dict[str, str | int] = {}


class Epicentre(_Stored):
    lon: float
    lat: float
    depth_km: float
    magnitude: float


class Station(_Stored):
    name: str = ""
    lon: float
    lat: float
    # Geometric means of the two horizontals.
    pga_gal: float
    pgv_cm_s: float
    # The same, moved into the band of its official intensity, which reads three components.
    scale_gal: float
    scale_cm_s: float
    area: str | None = None  # the code of the village or township that an intensity was given for


class Earthquake(_Stored):
    source: Literal["report", "stations", "epicentre"]
    on: date
    time: str | None = None
    number: int | None = None
    epicentre: Epicentre | None = None
    stations: tuple[Station, ...] = ()
    notes: tuple[Note, ...] = ()


class DamageReport(_Stored):
    """A citizen's report, as typed."""

    id: str = ""
    address: str = ""
    note: str = ""
    on: date
    is_dated: bool = False  # by its row, and not by the day on which it was read
    file: str = ""
    row: int = 0


class Record(_Stored):
    format_version: int = FORMAT_VERSION
    name: str
    earthquake: Earthquake
    reports: tuple[DamageReport, ...] = ()
    unplaced: tuple[DamageReport, ...] = ()  # those of them that found no place
    teams: int = 5
    per_team: int = 15
    lang: Literal["zh-TW", "en"] = "zh-TW"
    run: str = ""  # the results that it was last worked out from
    returns_sha256: str = ""  # of the blank return sheet, to notice that someone filled it in


class Day(NamedTuple):
    """Totals at the end of a day."""

    on: date
    reported: int
    inspected: int
    red: int
    yellow: int
    waiting: int


class Assessed(NamedTuple):
    """All that the pages of an earthquake are made from."""

    record: Record
    manifest: Manifest  # of the results
    # Every building, and every reported address that is none: what names and places it, with
    # `pga_g`, `pgv_cm_s`, `intensity`, `p_severe`, `is_guess` and `inspect_rank`.
    buildings: pa.Table
    # Those with a rank, in order, and also `reason`, `report`, `result` (null while it waits),
    # `team`, `is_ranked` (even with no report), and `at_lon` and `at_lat`, which stand in where
    # there is no point.
    queue: pa.Table
    days: list[Day]
    unplaced: list[DamageReport]
    notes: list[Note]
