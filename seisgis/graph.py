"""The order of the work. Each step runs as Dask tasks over partitions of the buildings."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from seisgis.checks.ground import flag_ground
from seisgis.checks.neighbours import check_neighbours
from seisgis.engine.partitions import Stage
from seisgis.evaluate.stage import add_surveys, evaluate
from seisgis.inventory.identity import assign as identity
from seisgis.inventory.join import records
from seisgis.inventory.place import placing
from seisgis.inventory.read.sources import Sources
from seisgis.inventory.stage import Reader, read_buildings
from seisgis.prioritise.stage import prioritise
from seisgis.prioritise.standing import add_standing
from seisgis.quake.scenario import add_scenario
from seisgis.quake.scenario_fault import find_fault
from seisgis.reference.geodata import Reference
from seisgis.runs.results_table import count_results, write_buildings
from seisgis.schema.stored import BUILDINGS
from seisgis.settings import Settings
from seisgis.site.locate import locate
from seisgis.site.stage import add_site


def screen_buildings(
    sources: Sources,
    reference: Reference,
    settings: Settings,
    *,
    previous: Path | None,
    draft: Path,
    work: Path,
    begin: Callable[[str], None],
) -> Stage:
    """Take the opened files to ``buildings.parquet`` in `draft`. `begin` hears of each step."""
    fault = find_fault(reference, settings.scenario) if settings.scenario else None

    begin("inventory")
    reader = Reader.prepare(sources, settings, work, partial(locate, reference=reference))
    stage = read_buildings(sources, reader)
    stage = stage.then(identity.assign_ids, reader.crs, previous, draft)
    stage = stage.then(
        records.apply_records,
        *(settings.records, settings, work),
        gazetteer=reader.gazetteer,
        crs=reader.crs,
        relocate=reader.locate,
    )

    begin("site")
    stage = stage.then(add_site, reference, settings)

    begin("evaluate")
    stage = stage.then(add_surveys, settings).then(add_standing)
    stage = stage.then(evaluate, settings).then(flag_ground)
    if settings.pounding:
        stage = stage.then(check_neighbours, reader.crs)

    begin("prioritise")
    stage = stage.then(prioritise, settings)
    if fault:
        stage = stage.then(add_scenario, fault, settings)

    begin("write")
    write_buildings(stage.partitions, reader.crs, draft / BUILDINGS)
    by_era = {"placed_by_era": placing.placed_by_era(stage.partitions)}
    return stage.then(count_results).then(Stage, findings=by_era)
