"""What every format holds: the run's buildings a row group at a time, with their colours."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.arrays import Mask
from seisgis.geo import wkb
from seisgis.geo.projection import convert_shapes, stored_crs
from seisgis.publish import credits, palette
from seisgis.publish.phrasing import Words
from seisgis.publish.row_groups import RowGroup, chosen_columns, decoded, footer, row_groups
from seisgis.schema import stored
from seisgis.schema.columns import COLUMNS

# The fields' names are English already, so what explains them is Chinese in every run.
WORDS = Words("zh-TW")
COLOURS = palette.RISK_CLASS | {"demolished": palette.DEMOLISHED}
LEGEND = {
    name: WORDS.term("risk_class" if name in palette.RISK_CLASS else "status", name)
    for name in COLOURS
}
_LEADING = ("id", "rank", "name", "address", "risk_class", "action", "hazard_tag", "basis")
_RESERVED = ("fid", "geom", "colour", "notice")


class Source:
    def __init__(self, run: Path) -> None:
        self.run, self.manifest = run, stored.read_manifest(run)
        self.groups = row_groups(run)
        self.crs = stored_crs(footer(run).metadata[b"geo"])
        self.is_invented = bool(self.manifest.get("invented"))
        self.title = WORDS("export.invented_title" if self.is_invented else "export.title")
        self.description = WORDS.sentences(
            [
                *credits.notices(self.manifest, WORDS.lang),
                WORDS("export.made_on", date=WORDS.date(self.manifest["created"])),
                *credits.credits(self.manifest, WORDS.lang),
            ]
        )

    @cached_property
    def layers(self) -> dict[str, int]:
        """How many buildings have a footprint, a point, or neither."""
        totals = dict.fromkeys(("footprints", "points", "unplaced"), 0)
        for group in self.groups:
            for layer, members in _layers_of(group).items():
                totals[layer] += int(members.sum())
        return totals

    @cached_property
    def _field_names(self) -> dict[str, str]:
        """A GeoPackage ignores case, so a city's own `Name` may not stand beside `name`."""
        names, taken = {}, {name.lower() for name in (*COLUMNS, *_RESERVED)}
        for own in chosen_columns(self.run):
            tries = (own + "_given" * times for times in count())
            names[own] = next(name for name in tries if name.lower() not in taken)
            taken.add(names[own].lower())
        return names

    def tables(
        self, crs: str, layer: str | None = None, columns: Iterable[str] | None = None
    ) -> Iterator[pa.Table]:
        """The buildings of one layer or of all, with `geometry` in `crs`."""
        for group in self.groups:
            members = _layers_of(group)[layer] if layer else np.ones(group.num_rows, dtype=bool)
            if not members.any():
                continue
            wanted = [*_LEADING, *(columns or group.column_names), "status", "geometry"]
            table = decoded(group.select(wanted).filter(members)).rename_columns(
                {own: name for own, name in self._field_names.items() if own in wanted}
            )
            added = {"colour": pa.array(COLOURS.values()).take(legend_entry(table))}
            if self.is_invented:  # in every row, so that it survives being copied
                added["notice"] = pa.repeat(WORDS("credits.notice.invented"), table.num_rows)
            if crs != self.crs:
                shapes = convert_shapes(wkb.to_shapely(table["geometry"]), self.crs, crs)
                added["geometry"] = wkb.from_shapely(shapes)
            yield arrays.with_columns(table, **added)


def legend_entry(table: pa.Table) -> arrays.Ints:
    """Each row's place in `LEGEND`. What is demolished belongs to no class."""
    names = list(LEGEND)
    classes = arrays.codes(table, "risk_class", names)
    classes = np.where(classes < 0, names.index("too_little_known"), classes)
    is_gone = arrays.is_any(table, "status", "demolished")
    return np.where(is_gone, names.index("demolished"), classes)


def _layers_of(group: RowGroup) -> dict[str, Mask]:
    shapes = wkb.binary(group["geometry"])
    is_point, is_unplaced = wkb.is_plain_point(shapes), arrays.mask(pc.is_null(shapes))
    return {"footprints": ~(is_point | is_unplaced), "points": is_point, "unplaced": is_unplaced}
