"""Rebuild the shipped boundaries."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from seisgis.tables import places

CODE_TABLES = places.FOLDER.with_name("code")


def _code_tables(*names: str) -> pd.DataFrame:
    return pd.concat(
        pd.read_csv(CODE_TABLES / f"2024_{n}.csv", dtype=str, encoding="utf-8") for n in names
    )


def _atlas_layer(atlas: Path, layer: str) -> gpd.GeoDataFrame:
    frame = gpd.read_file(atlas / f"{layer}-10t.json", layer=layer).set_crs(
        4326, allow_override=True
    )
    frame.geometry = frame.make_valid(method="structure", keep_collapsed=False)
    frame.loc[frame.is_empty, "geometry"] = None
    return frame.rename(columns=str.lower)


def _write(frame: pd.DataFrame, path: Path) -> None:
    ordered = gpd.GeoDataFrame(frame.sort_values(frame.columns[0]))
    text = dict.fromkeys(ordered.columns.drop("geometry"), object)
    ordered.astype(text).to_parquet(path, index=False, compression="zstd", compression_level=19)


def write_boundaries(atlas: Path, out: Path) -> None:
    """Outlines from the atlas, under the official names of the code tables where they have one."""
    tabled = _code_tables("zones", "basin_villages", "nonbasin_villages")
    towns = tabled[["towncode", "county", "town"]].drop_duplicates()
    outlines = _atlas_layer(atlas, "towns")[["towncode", "geometry"]]
    _write(towns.merge(outlines, validate="1:1"), out / "townships.parquet")

    drawn = _atlas_layer(atlas, "villages")[["villcode", "villname", "geometry"]]
    villages = drawn.merge(tabled[["villcode", "village"]].dropna(), how="outer", validate="1:1")
    # The atlas brackets a common character that stands in for a rare one.
    villages["village"] = villages.village.fillna(
        villages.villname.str.replace(r"[\[\]]", "", regex=True)
    )
    villages["towncode"] = villages.villcode.str[:8]
    columns = ["villcode", "towncode", "county", "town", "village", "geometry"]
    _write(villages.merge(towns)[columns], out / "villages.parquet")
