"""Time a run's map in Chromium, opened from its file.

    python -m benchmarks.map_speed DIR

Each figure is the median of three fresh pages at 1920 × 1080, from the reader's action until the
page has drawn all that follows from it. Base tiles are switched off, and no request leaves the
machine. The close views are centred on the village with the most buildings.
"""

import argparse
import statistics
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis.schema.stored import BUILDINGS, find_run
from tests.browser import find_chromium, launched, open_page

REPEATS = 3
ZOOMS = (9, 11, 12, 13, 14, 15, 16, 17, 18)
SCREEN = {"width": 1920, "height": 1080}
TARGETS = {
    "first picture": "1 s for a city, 2 s for all of Taiwan",
    "zoom": "1.5 s",
    "card": "0.2 s",
    "filter": "1 s",
    "JS heap": "200 MB",
}

# Resolves with the page's clock once nothing is loading or being painted.
DRAWN = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  do await frame(); while (document.body.dataset.busy !== "false");
  await frame();
  return performance.now() / 1000;
}"""


def busiest_spot(folder: Path) -> dict:
    """The building nearest the middle of the village that has the most."""
    path = folder / BUILDINGS
    villages = pq.read_table(path, columns=["villcode"], filters=pc.field("lon").is_valid())
    counts = villages["villcode"].drop_null().value_counts().to_pylist()
    if not counts:
        raise SystemExit("This run has no building with a position.")
    busiest = max(counts, key=lambda found: found["counts"])["values"]
    wanted = (pc.field("villcode") == busiest) & pc.field("lon").is_valid()
    own = pq.read_table(path, columns=["id", "lon", "lat"], filters=wanted).to_pandas()
    off_centre = (own.lon - own.lon.median()) ** 2 + (own.lat - own.lat.median()) ** 2
    return own.loc[off_centre.idxmin()].to_dict()


def timed(page, action: str, argument=None) -> float:
    """Seconds from a JavaScript action to the finished picture, by the page's own clock."""
    return page.evaluate(
        f"""async (argument) => {{
          const began = performance.now() / 1000;
          {action};
          return await ({DRAWN})() - began;
        }}""",
        argument,
    )


def measure(browser, folder: Path, spot: dict) -> dict[str, float]:
    opened = open_page(browser, folder / "map.html", fragment="#base=none", viewport=SCREEN)
    page = opened.page
    page.set_default_timeout(300_000)
    figures = {"first picture": page.evaluate(DRAWN)}
    heaps = []

    def step(name: str, action: str, argument=None) -> None:
        figures[name] = timed(page, action, argument)
        heaps.append(page.evaluate("performance.memory.usedJSHeapSize") / 1e6)

    def go(name: str, zoom: int) -> None:
        view = f"#base=none&at={zoom}/{spot['lat']}/{spot['lon']}"
        step(name, "location.hash = argument; await new Promise((r) => (onhashchange = r))", view)

    for zoom in ZOOMS:
        go(f"zoom {zoom}", zoom)
    enter = "dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter'}))"
    step("card", f"document.querySelector('.folium-map').{enter}")
    if not page.is_visible("#card .verdict"):
        raise SystemExit("No card opened.")
    page.click("#close")

    go("zoom 13, again", 13)
    tick = "document.querySelector('#filters [name=risk_class][value=high]').click()"
    step("filter", tick)
    step("ranked list", "document.getElementById('ranking-tab').click()")
    search = "query.value = argument; query.dispatchEvent(new InputEvent('input'))"
    step("first search", search, spot["id"])
    step("later search", search, spot["id"][:-1])
    figures["JS heap"] = max(heaps)

    if opened.errors:
        raise SystemExit("\n".join(opened.errors))
    page.context.close()
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("results", type=Path, metavar="DIR", help="a published results folder")
    folder = find_run(parser.parse_args().results)
    if find_chromium() is None:
        raise SystemExit("Chromium is not on PATH.")

    spot = busiest_spot(folder)
    with launched("--enable-precise-memory-info") as browser:
        runs = [measure(browser, folder, spot) for _ in range(REPEATS)]
    files = [folder / "map.html", *folder.glob("map_data/*")]
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    buildings = pq.read_metadata(folder / BUILDINGS).num_rows
    print(f"{buildings:,} buildings; {megabytes:,.1f} MB in {len(files):,} files")
    for name in runs[0]:
        median = statistics.median(run[name] for run in runs)
        figure = f"{median:6.0f} MB" if name == "JS heap" else f"{median:6.2f} s "
        target = next((text for start, text in TARGETS.items() if name.startswith(start)), None)
        print(f"{name:<16}{figure}" + (f"   target: {target}" if target else ""))


if __name__ == "__main__":
    main()
