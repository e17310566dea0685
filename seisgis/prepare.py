"""Preparing a city: all that depends only on its files, reused wherever they have not changed."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.checks import ground
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition
from seisgis.engine.steps import Step, redo_changed
from seisgis.engine.tasks import Task, ready, task_aside
from seisgis.evaluate.stage import add_keys
from seisgis.inventory.place.addresses.address_file import Locate
from seisgis.inventory.place.placing import Gazetteer
from seisgis.inventory.read.sources import from_frame, open_sources
from seisgis.inventory.stage import Inventory, read_buildings
from seisgis.reference import geodata
from seisgis.reference.geodata import Reference
from seisgis.runs.prepared import Prepared, key_of
from seisgis.runs.provenance import DECIDED, FETCHED, Fingerprint
from seisgis.settings import ReadOptions, SiteOptions
from seisgis.site.locate import locate
from seisgis.site.stage import add_site

_READ_FROM = ("inventory", "join", "addresses", "boundaries", FETCHED, DECIDED)
_SITED_BY = ("faults", "vs30", "boundaries", "liquefaction", "dem", FETCHED)


class City(NamedTuple):
    inventory: Inventory
    locate: Task[Locate]
    reference: Task[Reference]
    shelved_in: Path | None  # None if it cannot be kept
    site_key: str


@dataclass(frozen=True)
class _KeptInventory:
    partitions: list[Partition]
    findings: str  # as JSON
    problems: Partition
    gazetteer: Gazetteer
    crs: str
    good_on: date | None  # the only day on which it may be reused, if there is one


def city(
    options: ReadOptions,
    frame: Any,
    site: SiteOptions,
    files: Fingerprint,
    prepared: Prepared,
    of_casework: Sequence[str] = (),
) -> City:
    """The buildings of the inventory, or of a data frame, before the city's records."""
    site_key = key_of(site.edition, files.of(*_SITED_BY))
    reference = _reference(site, site_key, prepared)
    # Placing rows needs no faults, so it need not wait for them.
    needs_files = any(source.name == "boundaries" for source in geodata.sources(site))
    shipped = Reference(site.edition, (), prepared.work)
    locating = Task(_locating, reference if needs_files else shipped)

    stated = options.model_dump(exclude={"records"}) | {"of_casework": sorted({*of_casework})}
    key = key_of(stated, files.of(*_READ_FROM), date.today().year) if frame is None else None
    shelf = prepared.shelf("inventory", key, _KeptInventory)
    if (kept := shelf.kept) and kept.good_on in (None, date.today()):
        report = ready(Report(json.loads(kept.findings), kept.problems.read()))
        flow = Flow(list(map(ready, kept.partitions)), prepared.work, (report,))
        inventory = Inventory(flow, ready(kept.gazetteer), kept.crs)
        return City(inventory, locating, reference, kept.problems.folder, site_key)

    if frame is None:
        sources = open_sources(options.inventory, options, prepared.work, elsewhere=of_casework)
    else:
        sources = from_frame(frame, options, prepared.work, of_casework)
    flow, gazetteer, crs = read_buildings(sources, options, locating, prepared.work, shelf.folder)
    can_keep = frame is None and files.covers(sources.files, *_READ_FROM)
    if can_keep:
        parts = flow.partitions, list(flow.reports), gazetteer, crs, shelf.folder
        prepared.keep(shelf, Task(_kept_inventory, *parts))
    inventory = Inventory(flow.into(prepared.work), gazetteer, crs)
    return City(inventory, locating, reference, shelf.folder if can_keep else None, site_key)


def _reference(options: SiteOptions, key: str, prepared: Prepared) -> Task[Reference]:
    shelf = prepared.shelf("reference", key, Path)
    if shelf.kept:
        return ready(Reference(options.edition, geodata.sources(options), shelf.kept))
    reference = task_aside(geodata.open_reference, options, shelf.folder)
    prepared.keep(shelf, Task(getattr, reference, "folder"))
    return reference


def _locating(reference: Reference) -> Locate:
    return partial(locate, reference=reference)


def _kept_inventory(
    partitions: list[Partition], reports: list[Report], gazetteer: Gazetteer, crs: str, folder: Path
) -> _KeptInventory:
    report = Report.of(reports)
    good_on = date.today() if _may_await_a_date(report.problems) else None
    found = Partition.create(folder, report.problems)
    return _KeptInventory(partitions, json.dumps(report.findings), found, gazetteer, crs, good_on)


def _may_await_a_date(found: pa.Table) -> bool:
    """已拆除(116年3月1日) is not believed before that day, and is after it."""
    has_date = pc.match_substring_regex(pc.field("value"), r"\pN\pN")
    is_refused = (pc.field("key") == "values.unrecognised_spelling") & has_date
    is_unlifted = pc.field("key").isin(["values.tag_not_lifted", "values.unclear_remark"])
    return found.filter(is_refused | is_unlifted).num_rows > 0


class Sites(NamedTuple):
    """Each brings a later flow up to date, preparing only moved or corrected buildings again."""

    add_site: Callable[[Flow], Flow]
    add_keys: Callable[[Flow], Flow]
    done: list[Task[Partition]]


def sites(city: City, prepared: Prepared, *, with_scenario: bool, with_pounding: bool) -> Sites:
    """Each building's demand and ground, and the key of its estimate."""
    steps: list[tuple[Step, dict[str, object]]] = [
        (
            add_site,
            {
                "reference": city.reference,
                "uses_vs30": with_scenario,
                "trace_reach_m": ground.ADVISED_M.max(),
            },
        ),
        (ground.measure_ground, {"reference": city.reference}),
        (add_keys, {"with_sm1": with_pounding}),
    ]
    key = key_of(city.shelved_in, city.site_key, with_scenario, with_pounding)
    shelf = prepared.shelf("sites", key if city.shelved_in else None, list[list[Partition]])
    flows = [city.inventory.buildings.into(shelf.folder)]
    for number, (step, options) in enumerate(steps):
        if shelf.kept:
            flows.append(replace(flows[0], partitions=list(map(ready, shelf.kept[number]))))
        else:
            flows.append(flows[-1].each(step, **options))
    if not shelf.kept:
        prepared.keep(shelf, Task(list, [Task(list, flow.partitions) for flow in flows[1:]]))

    def redo(flow: Flow, number: int) -> Flow:
        (step, options), before, after = steps[number], flows[number], flows[number + 1]
        return flow.each(redo_changed, before.partitions, after.partitions, earlier=step, **options)

    return Sites(lambda flow: redo(redo(flow, 0), 1), partial(redo, number=2), flows[-1].partitions)
