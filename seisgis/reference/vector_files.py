"""A user's file of lines or polygons, read whole: site layers are small beside an inventory."""

import re
import tempfile
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES, Shapes, convert, convert_shapes, in_taiwan, settle_crs

LINES, POLYGONS = 1, 2


@dataclass(frozen=True)
class Features:
    file: Path
    fields: dict[str, list[str]]  # as text, blank where unknown
    shapes: Shapes  # valid and two-dimensional, in the CRS that was asked for

    def text(self, *names: str) -> list[str] | None:
        """The first of these fields that holds anything, in any letter case."""
        spelled = {plain(name).casefold(): name for name in self.fields}
        for name in (spelled.get(name.casefold()) for name in names):
            values = [] if name is None else self.fields[name]
            if any(values):
                return values
        return None

    def lacks(self, key: str) -> SeisgisError:
        return SeisgisError(key, file=self.file, fields=", ".join(self.fields) or "-")


def plain(text: str) -> str:
    """Text without spaces, full-width forms or the look-alike characters of PDFs."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


def with_sidecars(path: Path) -> list[Path]:
    is_shapefile = path.suffix.lower() == ".shp" and path.is_file()
    return [path, *untrusted.sidecars(path).values()] if is_shapefile else [path]


def read_features(path: Path, dimension: int, crs: str, prefixes: tuple[str, ...] = ()) -> Features:
    """The file's `LINES` or `POLYGONS`. Of several layers, those with one of the prefixes count."""
    layers = {
        name: frame[shapely.get_dimensions(frame.geometry.array) == dimension]
        for name, frame in _layers(path).items()
    }
    layers = {
        name: frame[~frame.is_empty] for name, frame in layers.items() if not frame.is_empty.all()
    }
    preferred = [name for name in layers if name.upper().startswith(prefixes)]
    frames = [layers[name] for name in preferred or layers]
    if not frames:
        raise SeisgisError("site.no_lines" if dimension == LINES else "site.no_polygons", file=path)
    shapes = np.concatenate([_shapes(frame, crs, path) for frame in frames])
    names = [name for frame in frames for name in frame.columns if name != frame.geometry.name]
    fields = {name: [text for frame in frames for text in _texts(frame, name)] for name in names}
    return Features(path, fields, shapes)


def _layers(path: Path) -> dict[str, Any]:
    if untrusted.kind_of(path) != "parquet":
        with tempfile.TemporaryDirectory() as scratch:
            return untrusted.read_layers(path, Path(scratch))
    import geopandas

    try:
        with untrusted.refusing_damage(path.name):
            return {path.stem: geopandas.read_parquet(path)}
    except ValueError as error:
        raise SeisgisError("files.not_a_vector_file", file=path.name) from error


def _shapes(frame: Any, crs: str, path: Path) -> Shapes:
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    bounds = shapely.total_bounds(shapes)
    if not np.isfinite(bounds).all():
        raise SeisgisError("site.not_in_taiwan", file=path)
    own_crs = settle_crs(frame.crs.to_wkt() if frame.crs else None, bounds)
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    if not in_taiwan(*convert(centres[:, 0], centres[:, 1], own_crs, DEGREES)).any():
        raise SeisgisError("site.not_in_taiwan", file=path)
    shapes = convert_shapes(shapes, own_crs, crs)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def _texts(frame: Any, name: str) -> list[str]:
    if name not in frame.columns:
        return [""] * len(frame)
    column = frame[name]
    if column.dtype.kind == "f":  # whole numbers are read as floats when some are missing
        return ["" if np.isnan(value) else f"{value:.15g}" for value in column]
    return [str(value).strip() for value in column.astype(object).where(column.notna(), "")]
