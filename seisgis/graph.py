"""The order of the work, as one Dask graph: prepare, assess, record, publish.

Partitions flow through the steps by themselves. They wait for one another only where the data
needs it: to merge and match rows, to find the distinct keys of the estimate, and to rank.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from seisgis import prepare
from seisgis.cases import stage as cases
from seisgis.checks.ground import flag_ground
from seisgis.checks.neighbours import check_neighbours
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition
from seisgis.engine.second_process import aside
from seisgis.engine.tasks import Task
from seisgis.evaluate import estimates
from seisgis.evaluate.learning import audit, guesses, tags, teaching
from seisgis.evaluate.stage import add_surveys, evaluate
from seisgis.inventory.blanks import records_workbook
from seisgis.inventory.identity.assign import add_ids
from seisgis.inventory.identity.succession import follow_ids
from seisgis.inventory.join.inheriting import readdressed
from seisgis.inventory.join.records import apply_records, own_columns
from seisgis.inventory.place.placing import placed_by_era
from seisgis.prioritise import stage as prioritise
from seisgis.prioritise.standing import add_standing, stands
from seisgis.reference import geodata
from seisgis.runs import manifest as manifests
from seisgis.runs import provenance, record, results_table
from seisgis.runs.folder import Results
from seisgis.runs.layout import RECORDS
from seisgis.runs.prepared import Prepared, key_of
from seisgis.runs.provenance import Fingerprint
from seisgis.schema import stored
from seisgis.schema.findings import Manifest
from seisgis.settings import PageOptions, PlanOptions, ReadOptions, Settings, SiteOptions
from seisgis.tables import priors

Steps = dict[str, Sequence[Task[object]]]


class Graph(NamedTuple):
    manifest: Task[Manifest]
    report: Task[Report]
    steps: Steps  # in order, each with the tasks that end it


def build(results: Results, files: Fingerprint, prepared: Prepared, frame: Any) -> Graph:
    settings = results.settings
    reading = settings.only(ReadOptions).model_copy(update={"records": results.records})
    out, plan = results.layout.out, settings.only(PlanOptions)
    of_events = cases.own_columns(out, settings.publish_columns)
    of_casework = [*own_columns(reading, results.work), *of_events]
    city = prepare.city(reading, frame, settings.only(SiteOptions), files, prepared, of_casework)
    flow, gazetteer, crs = city.inventory

    flow = add_ids(flow, crs, results.previous, results.draft)
    flow, heirs = follow_ids(flow, crs, results.previous, results.draft, files.checksums)
    recorded = apply_records(
        flow,
        reading,
        gazetteer,
        crs,
        city.locate,
        lambda side: Task(readdressed, side, heirs, stands),
    )
    flow = cases.apply_cases(
        recorded, heirs, out, results.previous, of_events, plan.day(), crs, city.locate
    )
    # Tasks run in the order they are described, so these fill the cores that matching leaves idle.
    sites = prepare.sites(
        city, prepared, with_scenario=bool(settings.scenario), with_pounding=settings.pounding
    )
    steps: Steps = {"inventory": city.inventory.buildings.partitions, "site": sites.done}
    flow = sites.add_site(flow)
    if settings.surveys:
        flow = add_surveys(flow, settings.surveys, settings.lang, heirs)
    flow = flow.reporting(cases.keep_for_outlook(recorded, flow, results.draft))
    flow = sites.add_keys(flow.each(add_standing))

    assumed = priors.load(settings.priors)
    flow = _evaluate(flow, results, files, prepared, assumed).each(flag_ground)
    if settings.pounding:
        flow = check_neighbours(flow, crs)
    steps["evaluate"] = flow.partitions

    flow = prioritise.assess(flow, assumed, plan)
    if settings.scenario:
        # Their tables take long to import, and few runs need them.
        from seisgis.quake.scenario import add_scenario
        from seisgis.quake.scenario_fault import find_fault

        fault = Task(find_fault, city.reference, settings.scenario)
        flow = add_scenario(flow, fault, settings.magnitude, assumed)
    flow = flow.reporting(flow.together(placed_by_era)).reporting(flow.together(tags.check_order))
    unranked, flow = flow, prioritise.rank(flow, plan)
    steps["prioritise"] = flow.partitions

    tallies = results_table.count(unranked)
    buildings = results_table.write(flow, crs, results.draft)
    blank = out / RECORDS if not (settings.no_publish or results.records) else None
    opening = Task(_open_record, settings, files, blank, results.work, buildings)
    report = flow.reporting(tallies).report()
    manifest = record.record_run(results, opening, report, buildings, len(flow.partitions))
    steps |= {"write": [buildings], "compare": [manifest]}
    if not settings.no_publish:
        steps["publish"] = _publish(results, city, flow, buildings, manifest)
    return Graph(manifest, report, steps)


def _evaluate(
    flow: Flow, results: Results, files: Fingerprint, prepared: Prepared, assumed: priors.Priors
) -> Flow:
    """Neighbours fill the gaps and scores correct the priors; then each key is estimated."""
    settings = results.settings
    earlier = (
        stored.read_manifest(results.previous).get("audit_ids", []) if results.previous else []
    )
    flow = audit.draw(flow, settings.audit, earlier)
    if not settings.no_infer:
        votes = prepared.shelf("neighbours", key_of(files.of()), guesses.Kept)
        flow, to_keep = guesses.add(flow, assumed, votes.kept or {}, votes.folder)
        prepared.keep(votes, to_keep)
    lesson = prepared.shelf("lesson", key_of(files.of("priors")), teaching.Kept)
    shelved = teaching.Shelf(lesson.kept, lesson.folder, partial(prepared.keep, lesson))
    flow, taught = teaching.add(flow, assumed, results.draft, shelved, applies=settings.learn)

    shelf = prepared.shelf("estimates", key_of(files.of("priors"), settings.pounding), Partition)
    estimated = estimates.of(flow, Task(getattr, taught, "priors"), shelf.kept, shelf.folder)
    prepared.keep(shelf, estimated)
    flow = evaluate(flow, estimated, assumed, Task(getattr, taught, "unseen"))
    return audit.report(flow, settings.audit)


def _open_record(
    settings: Settings, files: Fingerprint, blank_records: Path | None, work: Path, _: Path
) -> Manifest:
    """It waits for the buildings, so that a run that fails leaves no workbook."""
    if blank_records:
        if not blank_records.exists():
            aside(records_workbook.write_blank, work / RECORDS)
            (work / RECORDS).rename(blank_records)  # whole or not at all
        files = provenance.completed(files, [blank_records], "records")
    reference = geodata.describe(settings.edition, geodata.sources(settings))
    return {
        **manifests.build(settings, files),
        "reference": reference,
        "invented": settings.invented,
    }


def _publish(
    results: Results,
    city: prepare.City,
    flow: Flow,
    buildings: Task[Path],
    manifest: Task[Manifest],
) -> list[Task[None]]:
    # The writers take long to import, which --no-publish is spared.
    from seisgis.publish.stage import publish
    from seisgis.site.layers import map_layers

    settings = results.settings
    towncodes = flow.together(results_table.list_townships)
    layers = Task(map_layers, city.reference, settings, None, towncodes)
    groups, options = results_table.at_hand(flow), settings.only(PageOptions)
    earlier = stored.kept_runs(results.layout.out)
    return publish(
        results.draft, buildings, groups, manifest, layers, options, results.work, earlier
    )
