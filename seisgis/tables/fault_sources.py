"""The Taiwan Earthquake Model's sources (Shyu et al., 2016). Not checked against the paper."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).with_name("figures")
COMPARISON = FOLDER / "real_earthquakes.csv"
# Where each figure of `comparison` should lie.
TARGETS = {
    "verification": (0, 0.001),
    "pga": (0.7, 1.4),
    "pga_scatter": (0, 0.6),
    "hanging_wall": (0.7, 1.4),
    "chichi": (0.5, 2),
    "meinong": (0.5, 2),
    "scenario": (0.03, 0.12),
    "deaths": (1 / 3, 3),
}


@dataclass(frozen=True)
class Source:
    names: tuple[str, ...]  # the mapped faults that it spans, or its own if it has no trace
    english: str
    mw: float
    slip: str
    dip_deg: float
    dips_towards_deg: float  # clockwise from north
    bottom_km: float
    ends: tuple[float, ...]  # longitude and latitude, twice; only if it has no trace


@cache
def sources() -> tuple[Source, ...]:
    return tuple(
        Source(
            tuple(row["names"].split(";")),
            row["english"],
            float(row["mw"]),
            row["slip"],
            float(row["dip_deg"]),
            float(row["dips_towards_deg"]),
            float(row["bottom_km"]),
            tuple(map(float, row["ends"].split())),
        )
        for row in _rows(FOLDER / "sources.csv")
    )


@cache
def comparison() -> dict[str, float]:
    """How scenarios compare with real earthquakes, as `benchmarks/earthquakes.py` found."""
    return {row["check"]: float(row["figure"]) for row in _rows(COMPARISON)}


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
