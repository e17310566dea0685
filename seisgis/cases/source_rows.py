"""Single rows of the files that a run read, as they were typed."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seisgis import settings_file
from seisgis.engine.arrays import floats
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES
from seisgis.inventory.join import records
from seisgis.inventory.place.geometry import add_points
from seisgis.inventory.read import mending
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.formats.table import ROW
from seisgis.inventory.read.sources import Part, open_sources
from seisgis.inventory.read.values.cells import as_text
from seisgis.runs import provenance
from seisgis.schema import stored
from seisgis.schema.decisions import Role
from seisgis.settings import ReadOptions
from seisgis.text.saving import scratch_folder

# No finding is among them: a tag or a score is entered in the register, with its date.
MENDABLE = (
    *("address", "x", "y", "id", "name", "year_built", "storeys", "structure", "use"),
    *("floor_area_m2", "height_m", "permit_year"),
)
_SOURCE_ROW = re.compile(r"(.+?):(\d+)(?:;|$)", re.S)

Place = tuple[str, int]  # a file's name and a row's number, as a run gives them


@dataclass(frozen=True)
class Row:
    place: Place
    role: Role
    key: str
    cells: dict[str, str]  # by field, as the file has them
    twins: int  # other rows of the file with the same key
    is_ragged: bool
    point: tuple[float, float] | None

    @property
    def label(self) -> str:
        return "{}:{}".format(*self.place)


def rows_at(run: Path, places: Collection[Place], roles: Sequence[Role]) -> list[Row]:
    """Read from the files that the run read, which must be as they were."""
    manifest = stored.read_manifest(run)
    if changed := provenance.changed_since(manifest, *roles):
        raise SeisgisError("decisions.file_changed", file=Path(changed[0]).name)
    options = settings_file.of_run(manifest["settings"]).only(ReadOptions)
    found: dict[Place, Row] = {}
    with scratch_folder() as work:
        for role in roles:
            read = [Path(each["path"]) for each in manifest["checksums"] if each["role"] == role]
            of_role = {"inventory": [options.inventory], "join": [[p] for p in options.join]}
            for paths in of_role.get(role, [[path] for path in read[:1]]):
                if wanted := set(places) - found.keys():
                    own = records.reading(paths[0], options) if role == "records" else options
                    own = own.model_copy(update={"publish_columns": []})
                    parts = open_sources(paths, own, work, role=role).parts
                    found |= _rows_in(parts, wanted, role, own)
    if missing := sorted(set(places) - found.keys()):
        raise SeisgisError("decisions.no_such_row", file=missing[0][0], row=missing[0][1])
    return [found[place] for place in places]


def _rows_in(
    parts: list[Part], wanted: set[Place], role: Role, options: ReadOptions
) -> dict[Place, Row]:
    every_key, found = [], {}
    for part in parts:
        if not (numbers := [row for file, row in wanted if file == part.file]):
            continue
        cells = part.piece.read(part.layout.sources)
        every_key.append(keys := mending.row_keys(cells, part.layout))
        at = np.flatnonzero(np.isin(cells[ROW].to_numpy(), numbers))
        own, points = cells.take(at), {}
        if len(at) and role != "inventory":
            placed = add_points(read_part(part, options)[0], part.crs, DEGREES)[0]
            lon, lat, row = (floats(placed, name) for name in ("lon", "lat", "row"))
            has = np.isin(row, numbers) & np.isfinite(lon)
            points = {int(r): (x, y) for r, x, y in zip(row[has], lon[has], lat[has], strict=True)}
        shown = {
            name: as_text(own[part.layout.columns[name]]).fill_null("").to_pylist()
            for name in (*MENDABLE, "hazard_tag")
            if name in part.layout.columns
        }
        for n, row in enumerate(own[ROW].to_pylist()):
            is_ragged = bool(mending.is_ragged(own)[n])
            typed = {name: values[n].strip() for name, values in shown.items()}
            found[part.file, row] = keys[at[n]], typed, is_ragged, points.get(row)
    all_keys = np.concatenate([np.zeros(0, np.uint64), *every_key])
    counts = Counter(all_keys[np.isin(all_keys, [each[0] for each in found.values()])].tolist())
    return {
        place: Row(place, role, f"{key:016x}", typed, counts[int(key)] - 1, is_ragged, point)
        for place, (key, typed, is_ragged, point) in found.items()
    }


def places_of(one: Mapping[str, Any]) -> list[Place]:
    return [(file, int(row)) for file, row in _SOURCE_ROW.findall(one["source_rows"])]
