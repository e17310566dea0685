"""Time the search, in the map and in Python, on a city whose every building has an address.

    python -m benchmarks.search_speed CITY.parquet DIR

The city of ``make_city.py`` is given invented addresses, 400 to a road, and screened into DIR,
unless DIR already holds a run. Each figure is the median of three fresh starts. The first search
includes unpacking, or in Python preparing, every building's line.
"""

import argparse
import statistics
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import seisgis
from benchmarks.map_speed import DRAWN, REPEATS, SCREEN, timed
from seisgis.publish import search
from seisgis.schema.stored import BUILDINGS, find_run
from tests.browser import launched, open_page

LIMIT_S = 1.0
SIGNS = "仁愛信義和平忠孝民生光復成功建國文化中山自由博東西南北大同永安康樂新興福德華榮昌隆長春"
TYPE = "query.value = argument; query.dispatchEvent(new InputEvent('input'))"


def address(number: int) -> str:
    road, door = divmod(number, 400)
    name = SIGNS[road % len(SIGNS)] + SIGNS[road // len(SIGNS) % len(SIGNS)]
    lane = f"{door // 40}巷" if door >= 80 else ""
    sub = "之1" if door % 9 == 0 else ""
    return f"虛{name}路{'一二三四五'[road // len(SIGNS) ** 2 % 5]}段{lane}{door + 1}{sub}號"


def screen_with_addresses(city: Path, out: Path) -> None:
    table = pq.read_table(city)
    out.mkdir(parents=True, exist_ok=True)
    addresses = pa.array(map(address, range(table.num_rows)), pa.string())
    pq.write_table(table.append_column("address", addresses), out / "addressed.parquet")
    seisgis.screen(out / "addressed.parquet", out=out / "results", invented=True)


def queries(folder: Path) -> dict[str, str]:
    """About the last building, so that every line is read."""
    with pq.ParquetFile(folder / BUILDINGS) as file:
        group = file.read_row_group(file.num_row_groups - 1, ["id", "county", "town", "address"])
    [last] = group.slice(group.num_rows - 1).to_pylist()
    return {
        "first search": f"{last['county']}{last['town']}{last['address']}3樓",
        "address": last["address"],
        "id": last["id"],
        "common words": "路 號",
        "nothing found": "路 查無",
    }


def in_map(browser, folder: Path, typed: dict[str, str]) -> dict[str, float]:
    page = open_page(browser, folder / "map.html", fragment="#base=none", viewport=SCREEN).page
    page.evaluate(DRAWN)
    figures = {}
    for name, text in typed.items():
        figures[name] = timed(page, TYPE, text)
        check(name, page.locator("#matches li").count())
    page.context.close()
    return figures


def in_python(folder: Path, typed: dict[str, str]) -> dict[str, float]:
    search._prepared.cache_clear()
    figures = {}
    for name, text in typed.items():
        began = time.perf_counter()
        check(name, len(search.find_buildings(folder, text)))
        figures[name] = time.perf_counter() - began
    return figures


def check(name: str, found: int) -> None:
    if bool(found) == (name == "nothing found"):
        raise SystemExit(f"{name}: {found} found")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("city", type=Path)
    parser.add_argument("out", type=Path, metavar="DIR")
    given = parser.parse_args()
    if not (given.out / "results" / "latest").exists():
        screen_with_addresses(given.city, given.out)
    folder = find_run(given.out / "results")
    typed = queries(folder)
    with launched() as browser:
        runs = {"map": [in_map(browser, folder, typed) for _ in range(REPEATS)]}
    runs["Python"] = [in_python(folder, typed) for _ in range(REPEATS)]
    print(f"{pq.read_metadata(folder / BUILDINGS).num_rows:,} buildings")
    for where, each in runs.items():
        for name in typed:
            median = statistics.median(run[name] for run in each)
            print(f"{where:<8}{name:<16}{median:6.2f} s   limit: {LIMIT_S:.0f} s")


if __name__ == "__main__":
    main()
