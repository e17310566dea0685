"""Save a generated city in another form, chosen by the new file's suffix.

python benchmarks/convert_city.py IN.parquet OUT.(shp|gpkg|csv|parquet)

Parquet comes out in degrees, shuffled and without ids; CSV in CP950, with Chinese values.
"""

import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd

STRUCTURES = {
    "rc": "鋼筋混凝土造",
    "confined_brick": "加強磚造",
    "brick": "磚造",
    "steel": "鋼骨造",
    "wood": "木造",
}
USES = {"residential": "住家用", "commercial": "商業用", "school": "校舍"}


def main():
    city, out = gpd.read_parquet(sys.argv[1]), Path(sys.argv[2])
    if out.suffix == ".parquet":
        hard = city.drop(columns="id").sample(frac=1, random_state=0).to_crs(4326)
        hard.to_parquet(out, index=False, row_group_size=65_536)
    elif out.suffix == ".csv":
        centres = city.centroid
        table = {
            "建物編號": city["id"],
            "橫坐標": centres.x.round(2),
            "縱坐標": centres.y.round(2),
            "構造種類": city["structure"].map(STRUCTURES),
            "地上層數": city["storeys"],
            "竣工日期": (city["year_built"] - 1911).astype(str).str.zfill(3) + "0615",
            "主要用途": city["use"].map(USES),
        }
        pd.DataFrame(table).to_csv(out, index=False, encoding="cp950")
    else:
        city.to_file(out, encoding="utf-8")


if __name__ == "__main__":
    main()
