"""Reading and working the map's pages as a person would, and a street of footprints to show."""

import csv
import shutil
from urllib.parse import quote, unquote

import geopandas as gpd
import numpy as np
import pyarrow.parquet as pq
import pytest
import shapely

import seisgis
from seisgis.publish.map import blocks, page
from tests.publish.publishing import write
from tests.publish.small_town import manifest_of

WEST_M, SOUTH_M = 304_000, 2_769_000  # in 大安區, TWD97
HOUSES = 150


def drawn(tab):
    """Wait until the page has nothing left to load or paint."""
    tab.evaluate(
        """async () => {
          const moving = () => document.querySelector(".leaflet-pan-anim, .leaflet-zoom-anim");
          do await new Promise((resume) => setTimeout(resume, 15));
          while (document.body.dataset.busy !== "false" || moving());
        }"""
    )
    return tab


def go(tab, **state):
    fragment = "&".join(f"{key}={quote(str(value), safe='/,')}" for key, value in state.items())
    tab.evaluate(
        """(fragment) => new Promise((done) => {
          onhashchange = () => done();
          history.replaceState(null, "", "#leaving");
          location.hash = fragment;
        })""",
        fragment,
    )
    return drawn(tab)


def state_of(tab):
    pairs = (pair.split("=") for pair in tab.evaluate("location.hash")[1:].split("&") if pair)
    return {key: unquote(value) for key, value in pairs}


def view(building, zoom):
    return f"{zoom}/{building.lat}/{building.lon}"


def centre_of(tab):
    box = tab.locator(".folium-map").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def colours_at_centre(tab, pane="buildings", reach=0):
    """The colours that one layer has painted within `reach` pixels of the middle of the map."""
    return set(
        tab.evaluate(
            """([pane, reach, [x, y]]) => {
              const colours = [];
              for (const canvas of document.querySelectorAll(`.leaflet-${pane}-pane canvas`)) {
                const box = canvas.getBoundingClientRect();
                if (x < box.left || x >= box.right || y < box.top || y >= box.bottom) continue;
                const scale = canvas.width / box.width, size = 2 * reach + 1;
                const corner = [(x - box.left) * scale - reach, (y - box.top) * scale - reach];
                const { data } = canvas.getContext("2d").getImageData(...corner, size, size);
                for (let at = 0; at < data.length; at += 4) {
                  const hex = [0, 1, 2].map((i) => data[at + i].toString(16).padStart(2, "0"));
                  if (data[at + 3]) colours.push(`#${hex.join("")}`);
                }
              }
              return colours;
            }""",
            [pane, reach, centre_of(tab)],
        )
    )


def key_counts(tab, key="#legend-counts"):
    rows = [row.rsplit("\n", 1) for row in tab.locator(f"{key} li").all_inner_texts()]
    return {label.strip(): figure for label, figure in rows}


def exported(tab):
    with tab.expect_download() as download:
        tab.click("#export")
    path = download.value.path()
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def street():
    """Rows of houses 20 m apart, and east of them a courtyard block and a house in two parts."""
    random = np.random.default_rng(3)
    x, y = WEST_M + 20 * (np.arange(HOUSES) % 15), SOUTH_M + 20 * (np.arange(HOUSES) // 15)
    left = WEST_M + 400
    courtyard = shapely.box(left, SOUTH_M, left + 60, SOUTH_M + 60).difference(
        shapely.box(left + 10, SOUTH_M + 10, left + 50, SOUTH_M + 50)
    )
    parts = shapely.MultiPolygon(
        [shapely.box(left + dx, SOUTH_M + 100, left + dx + 15, SOUTH_M + 115) for dx in (0, 50)]
    )
    count = HOUSES + 2
    return gpd.GeoDataFrame(
        {
            "id": [*(f"S{number}" for number in range(HOUSES)), "COURT", "PARTS"],
            "address": [
                *(f"臺北市大安區虛構路二段{number + 1}號" for number in range(HOUSES)),
                "臺北市大安區假想街340、342號",
                "臺北市大安區假想街86至94號",
            ],
            "structure": random.choice(["rc", "confined_brick"], count),
            "storeys": random.integers(2, 5, count),
            "year_built": [None, *random.integers(1960, 2020, count - 1)],
            "official_score": [None, 50.0, *[None] * (count - 2)],
        },
        geometry=[*shapely.box(x, y, x + 14, y + 14), courtyard, parts],
        crs=3826,
    )


@pytest.fixture(scope="session")
def large_map(tmp_path_factory):
    """The street in English, published as a large inventory is: a folder of blocks and chunks."""
    scratch = tmp_path_factory.mktemp("street")
    zone = shapely.box(WEST_M - 50, SOUTH_M - 50, WEST_M + 150, SOUTH_M + 300)
    layer = gpd.GeoDataFrame({"level": ["high"]}, geometry=[zone], crs=3826).to_crs(4326)
    layer.to_file(scratch / "liquefaction.geojson")
    settings = {"lang": "en", "liquefaction": scratch / "liquefaction.geojson", "pounding": True}
    seisgis.screen(street(), out=scratch / "out", no_publish=True, **settings)

    folder = shutil.copytree(scratch / "out" / "latest", scratch / "地圖 #1")
    stored = folder / "buildings.parquet"
    pq.write_table(pq.read_table(stored), stored, row_group_size=60)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "MOST_IN_ONE_FILE", 100)
        patch.setattr(page, "CHUNK_ROWS", 16)
        patch.setattr(blocks, "CHUNK_ROWS", 16)
        layers = {"liquefaction": [(layer.geometry[0], {"level": "high"})]}
        write("write_map", folder, manifest_of(folder), layers, lang="en")
    return folder
