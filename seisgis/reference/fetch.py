"""Getting the official data, from the agencies or from files, and keeping it if it is sound."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import urlsplit

import pyarrow as pa
import shapely

from seisgis.errors import SeisgisError
from seisgis.geo import wkb
from seisgis.reference import store
from seisgis.reference.download import Progress, download, is_address, shown
from seisgis.reference.geodata import READERS
from seisgis.reference.traces import Traces
from seisgis.reference.vs30 import Vs30Grid
from seisgis.tables import code_tables, places
from seisgis.text.paths import from_home
from seisgis.text.saving import scratch_folder

# Tried in this order.
ADDRESSES = {
    "faults": (
        "https://www.geologycloud.tw/data/zh-tw/ActiveFault?all=true",
        "https://www.geologycloud.tw/api/v1/zh-tw/ActiveFault?all=true",
    ),
    "boundaries": (
        "https://data.gov.tw/api/v2/rest/dataset/7438",
        "https://www.tgos.tw/tgos/VirtualDir/Product/a04697c8-64db-450a-a105-3eb471c45abd/"
        "村(里)界(TWD97經緯度).zip",
    ),
    "vs30": (
        "https://raw.githubusercontent.com/usgs/earthquake-global_vs30/master/Taiwan/"
        "Taiwan_Vs30_PRG_30c.grd",
    ),
}
# GDAL tells the Vs30 grid from other HDF5 files by its name.
DOWNLOAD_NAMES = {"faults": "faults.geojson", "boundaries": "boundaries.zip", "vs30": "vs30.grd"}
FIRST_PAGE_TRACES = 100  # all that the fault service sends, with status 200, without all=true
LEAST_SHARE_OF_OLD = 0.9
MOST_CATALOGUE_BYTES = 1 << 20


def origins(names: Sequence[str], given: Mapping[str, str | None]) -> dict[str, Sequence[str]]:
    """Where to get each data set that was named or given a source; all of them if none was."""
    for name in names:
        if name not in store.DATA_SETS:
            raise SeisgisError("data.unknown_name", name=name, names=", ".join(store.DATA_SETS))
    chosen = {name: [origin] for name, origin in given.items() if origin is not None}
    asked = {*names, *chosen} or set(store.DATA_SETS)
    return {name: chosen.get(name) or ADDRESSES[name] for name in store.DATA_SETS if name in asked}


def fetch(name: str, sources: Sequence[str], timeout_s: float, progress: Progress) -> store.Kept:
    """Keep the first of these addresses or files that is sound, or say what was wrong with each."""
    failures = []
    for origin in sources:
        label = shown(origin) if is_address(origin) else Path(origin).name
        try:
            table = _obtain(name, origin, timeout_s, progress)
            covers = _coverage(name, table, label)
            _require_no_loss(name, covers)
        except SeisgisError as error:
            failures.append(SeisgisError("data.from", origin=label, reason=error))
        else:
            return store.keep(name, table, label, covers)
    if name == "boundaries" and any(map(is_address, sources)):
        failures.append(SeisgisError("data.only_from_taiwan"))
    raise SeisgisError("data.failed", name=name, reasons=failures)


def _obtain(name: str, origin: str, timeout_s: float, progress: Progress) -> pa.Table:
    if not is_address(origin):
        return READERS[name](Path(from_home(origin)))
    with scratch_folder() as work:
        file = work / DOWNLOAD_NAMES[name]
        download(origin, file, timeout_s, progress)
        if listed := _listed_shapefile(file, origin):
            download(listed, file, timeout_s, progress)
        with file.open("rb") as content:
            if content.read(512).lstrip().lower().startswith((b"<!doctype html", b"<html")):
                raise SeisgisError("data.web_page")
        return READERS[name](file)


def _listed_shapefile(file: Path, origin: str) -> str | None:
    """The address that an entry of data.gov.tw gives, if the file is such an entry."""
    if file.stat().st_size > MOST_CATALOGUE_BYTES:
        return None
    try:
        resources = json.loads(file.read_bytes())["result"]["distribution"]
        shapefiles = [each for each in resources if str(each["resourceFormat"]).upper() == "SHP"]
        listed = [str(each["resourceDownloadUrl"]).strip() for each in shapefiles]
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    allowed = ("https://", f"{urlsplit(origin).scheme}://")
    if not listed or not listed[0].lower().startswith(allowed):
        raise SeisgisError("data.no_shapefile_listed")
    return listed[0]


def _coverage(name: str, table: pa.Table, label: str) -> int:
    """How many faults, or else townships, the data has."""
    if name == "boundaries":
        return len(table["towncode"].unique())
    if name == "vs30":
        inside = shapely.point_on_surface(wkb.to_shapely(places.outlines_wkb("township")))
        speeds_m_s = Vs30Grid.from_table(table).at(shapely.get_x(inside), shapely.get_y(inside))
        return int((speeds_m_s > 0).sum())
    if table.num_rows == FIRST_PAGE_TRACES:
        raise SeisgisError("data.first_page_only")
    traces = Traces(table)
    for edition in code_tables.EDITIONS:
        traces.require(edition, label)
    return len(set(traces.names))


def _require_no_loss(name: str, covers: int) -> None:
    try:
        old = store.kept(name)
    except SeisgisError:  # a damaged copy is there to be replaced
        return
    if old and covers < LEAST_SHARE_OF_OLD * old.covers:
        raise SeisgisError("data.covers_less", new=covers, old=old.covers, file=old.path)


def in_use() -> Iterator[tuple[str, store.Kept | SeisgisError | None]]:
    """Each data set with its copy, or what is wrong with that copy, or None if there is none."""
    for name in store.DATA_SETS:
        try:
            if kept := store.kept(name):
                kept.read()
            yield name, kept
        except SeisgisError as error:
            yield name, error
