"""A user's file of lines or polygons, read whole: site layers are small beside an inventory."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.geo.projection import DEGREES, Shapes, convert, convert_shapes, in_taiwan, settle_crs
from seisgis.geo.shapes import LINES, without_collections
from seisgis.text.saving import scratch_folder
from seisgis.untrusted.layers import WholeLayer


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


def read_features(path: Path, dimension: int, crs: str, prefixes: tuple[str, ...] = ()) -> Features:
    """The file's `LINES` or `POLYGONS`. Of several layers, those with one of the prefixes count."""
    layers = {name: _of_dimension(layer, dimension) for name, layer in _layers(path).items()}
    filled = [name for name, layer in layers.items() if len(layer.shapes)]
    preferred = [name for name in filled if name.upper().startswith(prefixes)]
    chosen = [layers[name] for name in preferred or filled]
    if not chosen:
        raise SeisgisError("site.no_lines" if dimension == LINES else "site.no_polygons", file=path)
    shapes = np.concatenate([_shapes(layer, crs, path) for layer in chosen])
    names = [name for layer in chosen for name in layer.fields]
    fields = {name: [text for layer in chosen for text in _texts(layer, name)] for name in names}
    return Features(path, fields, shapes)


def _of_dimension(layer: WholeLayer, dimension: int) -> WholeLayer:
    shapes = without_collections(layer.shapes, dimension)
    kept = (shapely.get_dimensions(shapes) == dimension) & ~shapely.is_empty(shapes)
    return WholeLayer(layer.crs, shapes[kept], {n: v[kept] for n, v in layer.fields.items()})


def _layers(path: Path) -> dict[str, WholeLayer]:
    if untrusted.kind_of(path) != "parquet":
        with scratch_folder() as work:
            return untrusted.read_layers(path, work)
    import geopandas

    try:
        with untrusted.refusing_damage(path.name):
            frame = geopandas.read_parquet(path)
    except ValueError as error:
        raise SeisgisError("files.not_a_vector_file", file=path.name) from error
    shapes = frame.pop(frame.geometry.name)
    fields = {name: column.to_numpy(object, na_value=None) for name, column in frame.items()}
    return {path.stem: WholeLayer(shapes.crs and shapes.crs.to_wkt(), shapes.to_numpy(), fields)}


def _shapes(layer: WholeLayer, crs: str, path: Path) -> Shapes:
    shapes = shapely.force_2d(layer.shapes)
    bounds = shapely.total_bounds(shapes)
    if not np.isfinite(bounds).all():
        raise SeisgisError("site.not_in_taiwan", file=path)
    own_crs = settle_crs(layer.crs, bounds)
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    if not in_taiwan(*convert(centres[:, 0], centres[:, 1], own_crs, DEGREES)).any():
        raise SeisgisError("site.not_in_taiwan", file=path)
    shapes = convert_shapes(shapes, own_crs, crs)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def _texts(layer: WholeLayer, name: str) -> list[str]:
    values = layer.fields[name].tolist() if name in layer.fields else [None] * len(layer.shapes)
    return list(map(_text, values))


def _text(value: object) -> str:
    if isinstance(value, float):  # whole numbers are read as floats when some are missing
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()
