"""The traces of active faults, from the Geological Survey's shapefile or its web service."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask
from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.geo.distances import Segments
from seisgis.geo.projection import METRES, Shapes
from seisgis.geo.shapes import LINES
from seisgis.reference.vector_files import plain, read_features
from seisgis.tables.code_tables import FaultGroup, fault_groups
from seisgis.tables.village_figures import known_faults

NAME_FIELDS = ("FAULT_NAME", "Name", "斷層名稱", "C_NAME", "名稱")
ENGLISH_FIELDS = ("E_NAME", "EName", "english")
SLIP_FIELDS = ("NOTE_C", "斷層性質")
SLIPS = {"逆移": "reverse", "正移": "normal", "左移": "strike_slip", "右移": "strike_slip"}


@dataclass(frozen=True)
class Traces:
    table: pa.Table  # name, english, slip (blank if the file lacks them), geometry in metres

    @cached_property
    def names(self) -> list[str]:
        return self.table["name"].to_pylist()

    def lines(self, chosen: Mask | None = None) -> Shapes:
        geometry = self.table["geometry"]
        return wkb.to_shapely(geometry if chosen is None else geometry.filter(chosen))

    def fact(self, name: str, column: str) -> str:
        """A fault's `english` or `slip`: the file's, else that of the 2021 map, else blank."""
        stated = self.table.filter(pc.field("name") == name)[column].to_pylist()
        # The shortest is the fault's own, not that of "Branch of" it.
        return min(
            filter(None, stated), key=len, default=known_faults().get(name, {}).get(column, "")
        )

    def belongs_to(self, group: FaultGroup) -> Mask:
        return np.array([name.startswith(group.name_prefixes) for name in self.names])

    def segments(self, edition: str) -> dict[str, Segments]:
        """Each of the edition's groups as one line."""
        groups = fault_groups(edition)
        return {group.name: Segments.of(self.lines(self.belongs_to(group))) for group in groups}

    def require(self, edition: str, file: str) -> None:
        """Refuse traces that lack a fault of the edition, since its demand would be too low."""
        missing = [
            prefix
            for group in fault_groups(edition)
            for prefix in group.name_prefixes
            if not any(name.startswith(prefix) for name in self.names)
        ]
        if missing:
            raise SeisgisError(
                "site.faults_missing", file=file, edition=edition, names="、".join(missing)
            )


def fault_name(spelling: str) -> str:
    """One name for a fault and its branches, as the releases of the map spell them differently."""
    stem, suffix, _ = plain(spelling).partition("斷層")
    return stem + suffix


def read_traces(path: Path) -> Traces:
    features = read_features(path, LINES, METRES)
    names = features.text(*NAME_FIELDS)
    if names is None:
        raise features.lacks("site.faults_unnamed")
    blank = [""] * len(names)
    notes = features.text(*SLIP_FIELDS) or blank
    columns = {
        "name": [fault_name(name) for name in names],
        "english": features.text(*ENGLISH_FIELDS) or blank,
        "slip": [SLIPS.get(note[:2], "") for note in notes],
        "geometry": wkb.from_shapely(features.shapes),
    }
    return Traces(pa.table(columns))
