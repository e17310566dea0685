"""Invent the demo inventory and the example in data/. Nothing in either is a real building.

python -m pipeline.make_examples
"""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import seisgis

ROOT = Path(__file__).parents[1]
TM2 = "EPSG:3826"
BLOCK_LENGTH_M, BLOCK_DEPTH_M, STREET_M = 84.0, 38.0, 11.0
NUMERALS = "一二三四五六七八九十"


@dataclass(frozen=True)
class Kind:
    """What one side of a block is built as."""

    plots: int
    structure: str
    storeys: tuple[int, int]
    years: tuple[int, int]
    use: str


KINDS = {
    "old_houses": Kind(8, "磚造", (1, 2), (1945, 1972), "住家用"),
    "timber": Kind(7, "木造", (1, 1), (1935, 1965), "住家用"),
    "shophouses": Kind(14, "加強磚造", (2, 3), (1962, 1984), "住商用"),
    "townhouses": Kind(13, "鋼筋混凝土造", (3, 4), (1984, 2018), "住家用"),
    "walk_ups": Kind(6, "鋼筋混凝土造", (4, 5), (1968, 1990), "住家用"),
    "towers": Kind(3, "鋼筋混凝土造", (7, 14), (1982, 1999), "住商用"),
    "new_towers": Kind(3, "鋼筋混凝土造", (10, 22), (2001, 2023), "住家用"),
    "sheds": Kind(3, "輕鋼架造", (1, 1), (1980, 2015), "工廠"),
    "school": Kind(2, "鋼筋混凝土造", (2, 4), (1970, 2005), "校舍"),
}


@dataclass(frozen=True)
class Quarter:
    prefix: str
    district: str
    centre_m: tuple[float, float]
    bearing_deg: float
    columns: int
    streets: int
    mix: tuple[float, ...]  # a weight for each of KINDS


QUARTERS = (
    Quarter("TP", "臺北市大安區", (304900, 2769450), -2, 8, 18, (1, 0.3, 2, 3, 9, 3, 4, 0, 0.5)),
    Quarter("TN", "臺南市新化區", (179350, 2549300), 14, 6, 11, (3, 1, 5, 9, 1, 0.5, 1, 2, 0.5)),
)


def lay_out(quarter: Quarter, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Blocks of two rows of plots, back to back, between straight streets."""
    column, street, side = np.indices((quarter.columns, quarter.streets, 2)).reshape(3, -1)
    kinds = pd.DataFrame(KINDS.values())
    mix = np.array(quarter.mix) / sum(quarter.mix)
    sides = kinds.iloc[rng.choice(len(kinds), len(side), p=mix)].reset_index(drop=True)
    sides = sides.assign(column=column, street=street, side=side)
    for name in ("storeys", "years"):
        low, high = np.array(sides[name].tolist()).T
        sides[name] = rng.integers(low, high + 1)
    plots = sides.loc[sides.index.repeat(sides["plots"])]
    plots = plots.assign(plot=plots.groupby(level=0).cumcount()).reset_index(drop=True)
    plots = plots[rng.random(len(plots)) > 0.04].reset_index(drop=True)  # empty lots

    count = len(plots)
    road = plots["street"] + plots["side"]
    road_name = (
        "虛構" + pd.Series(np.array(list(NUMERALS))[road % 10]) + np.where(road < 10, "街", "路")
    )
    door = (plots["column"] * 14 + plots["plot"]) * 2 + 1 + plots["side"]
    is_school = plots["use"] == "校舍"
    frame = {
        "id": quarter.prefix + "-" + pd.Series(np.arange(1, count + 1)).astype(str).str.zfill(4),
        "name": ("虛構國小第" + (is_school.cumsum()).astype(str) + "棟").where(is_school),
        "address": quarter.district + road_name + door.astype(str) + "號",
        "structure": plots["structure"],
        "storeys": plots["storeys"] + (rng.random(count) < 0.15) * (plots["storeys"] > 2),
        "year_built": plots["years"] + rng.integers(0, 3, count),
        "use": plots["use"],
        "ownership": np.where(is_school, "public", "private"),
    }
    return gpd.GeoDataFrame(frame, geometry=_footprints(plots, quarter, rng), crs=TM2)


def _footprints(plots: pd.DataFrame, quarter: Quarter, rng: np.random.Generator) -> np.ndarray:
    count = len(plots)
    frontage = BLOCK_LENGTH_M / plots["plots"].to_numpy()
    gap = np.where(plots["plots"] > 10, 0.0, frontage * rng.uniform(0.04, 0.16, count))
    width, depth = frontage - gap, rng.uniform(0.68, 0.93, count) * BLOCK_DEPTH_M / 2
    yard_x, yard_y = width * rng.uniform(0.55, 0.9, count), depth * rng.uniform(0.75, 0.95, count)
    zero = np.zeros(count)
    along = np.array([zero, width, width, yard_x, yard_x, zero])
    inward = np.array([zero, zero, yard_y, yard_y, depth, depth])

    x = (
        along
        + (plots["column"] * (BLOCK_LENGTH_M + STREET_M) + plots["plot"] * frontage).to_numpy()
    )
    y = np.where(plots["side"] == 0, inward, BLOCK_DEPTH_M - inward)
    y = y + plots["street"].to_numpy() * (BLOCK_DEPTH_M + STREET_M)
    points = (x - x.mean() + 1j * (y - y.mean())) * np.exp(1j * np.radians(quarter.bearing_deg))
    xy = np.stack([points.real.T, points.imag.T], axis=-1) + quarter.centre_m
    return shapely.polygons(xy.round(2))


def add_casework_and_gaps(city: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    def some(share: float) -> np.ndarray:
        return rng.random(len(city)) < share

    is_old_concrete = (city["year_built"] < 2000) & (city["structure"] == "鋼筋混凝土造")
    is_scored = is_old_concrete & (city["storeys"] > 4) & some(0.06)
    is_school = city["ownership"] == "public"
    luck = rng.normal(0, 1, len(city))
    everywhere = pd.Series(True, city.index)
    city = city.assign(
        year_built=city["year_built"].astype("Int32").mask(some(0.07) & ~is_scored),
        structure=city["structure"].mask(some(0.09) & ~is_scored),
        storeys=city["storeys"].astype("Int32").mask(some(0.04) & ~is_scored),
        use=city["use"].mask(some(0.15) & ~is_school),
        arcade=everywhere.where((city["use"] == "住商用") & some(0.6)).astype("boolean"),
        rooftop_addition=everywhere.where(is_old_concrete & some(0.1)).astype("boolean"),
        official_score=np.nan,
        hazard_tag=pd.Series("黃單", city.index).where(is_old_concrete & some(0.003)),
        status=pd.Series("retrofitted", city.index).where(is_school & is_old_concrete & some(0.6)),
    )
    # An invented engineer finds about what the estimate expects, so that the demo raises no alarm.
    estimates = seisgis.screen(city).buildings.set_index("id").loc[city["id"]]
    spread = (estimates["score_high"] - estimates["score_low"]).to_numpy() / 4
    scores = (estimates["score"].to_numpy() + luck * spread).clip(5, 95).round(1)
    return city.assign(official_score=np.where(is_scored, scores, np.nan))


def as_a_city_would_keep_it(city: gpd.GeoDataFrame) -> pd.DataFrame:
    """A table with Chinese headings, ROC dates and a point for each building."""
    centres = city.centroid
    return pd.DataFrame(
        {
            "建物編號": city["id"],
            "地址": city["address"],
            "橫坐標": centres.x.round(1),
            "縱坐標": centres.y.round(1),
            "構造種類": city["structure"],
            "地上層數": city["storeys"],
            "竣工日期": (city["year_built"] - 1911).astype("string").str.zfill(3) + "0615",
            "主要用途": city["use"],
            "總樓地板面積": (city.area * city["storeys"]).round(),
        }
    )


def main() -> None:
    rng = np.random.default_rng(921)
    city = pd.concat([lay_out(quarter, rng) for quarter in QUARTERS], ignore_index=True)
    city = add_casework_and_gaps(city, rng)
    city.to_parquet(ROOT / "seisgis" / "tables" / "demo.parquet", index=False, compression="zstd")
    example = as_a_city_would_keep_it(city.iloc[::15])
    example.to_csv(
        ROOT / "data" / "example.csv", index=False, encoding="utf-8-sig", lineterminator="\n"
    )
    print(f"Invented {len(city)} buildings for the demo and {len(example)} for data/example.csv")


if __name__ == "__main__":
    main()
