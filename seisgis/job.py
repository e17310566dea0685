"""One run, from its settings to a results folder."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from seisgis import graph
from seisgis.engine.partitions import Stage
from seisgis.engine.scheduler import scheduler_for
from seisgis.engine.tasks import Task, compute
from seisgis.errors import SeisgisError
from seisgis.inventory.read.sources import from_frame, open_sources
from seisgis.reference.geodata import Reference, open_reference
from seisgis.runs import manifest as manifests
from seisgis.runs import record
from seisgis.runs import scheduled as unattended
from seisgis.runs.folder import Results, open_results
from seisgis.runs.layout import RECORDS
from seisgis.schema import problems
from seisgis.settings import PageOptions, Settings
from seisgis.text.csv_output import write_csv


@dataclass(frozen=True)
class Outcome:
    folder: Path  # where to read the results
    manifest: dict[str, Any]
    problems: pa.Table  # as codes
    notices: list[SeisgisError]  # to be shown, not raised
    seconds: float


@dataclass
class _Clock:
    """Seconds spent on each step."""

    on_step: Callable[[str], None]
    step: str = "open"
    since: float = field(default_factory=time.perf_counter)
    timings: dict[str, float] = field(default_factory=dict)

    def begin(self, step: str) -> None:
        self.stop()
        self.step = step
        self.on_step(step)

    def stop(self) -> None:
        now = time.perf_counter()
        self.timings[self.step], self.since = round(now - self.since, 3), now


def run(
    settings: Settings,
    *,
    frame: Any = None,
    scheduled: bool = False,
    on_step: Callable[[str], None] = lambda step: None,
) -> Outcome:
    """Screen the inventory of the settings, or else a data frame, into ``settings.out``."""
    if settings.out is None:
        raise SeisgisError("job.no_out")
    if frame is None and not settings.inventory:
        raise SeisgisError("job.no_inventory")
    clock = _Clock(on_step)
    with open_results(settings.out, settings) as results:
        reference = open_reference(settings, results.work)
        if scheduled:
            unattended.skip_if_unchanged(results, reference.files)
        shared = [results.work, *filter(Path.exists, [*settings.inventory, *reference.files])]
        with scheduler_for(settings.scheduler, settings.workers, shared):
            if frame is None:
                sources = open_sources(settings.inventory, settings, results.work)
            else:
                sources = from_frame(frame, settings, results.work)
            stage = graph.screen_buildings(
                sources,
                reference,
                _with_default_records(settings, settings.out),
                previous=results.previous,
                draft=results.draft,
                work=results.work,
                begin=clock.begin,
            )
            clock.begin("compare")
            manifest = _record(results, stage, reference, clock)
            if scheduled:
                unattended.refuse_if_shrunk(manifest)
            if not settings.no_publish:
                clock.begin("publish")
                _publish(results, manifest, stage, reference)
        clock.stop()
        manifests.write(results.draft, manifest | {"timings": clock.timings})
        folder = results.commit()
    notices = [*results.notices, *filter(None, [record.shrink_warning(manifest)])]
    seconds = sum(clock.timings.values()) + time.perf_counter() - clock.since
    return Outcome(folder, manifest, stage.problems, notices, seconds)


def _with_default_records(settings: Settings, out: Path) -> Settings:
    if settings.records is None and (out / RECORDS).exists():
        return settings.model_copy(update={"records": out / RECORDS})
    return settings


def _record(results: Results, stage: Stage, reference: Reference, clock: _Clock) -> dict[str, Any]:
    settings = results.settings
    worded = problems.worded(stage.problems, settings.lang)
    write_csv(results.draft / "problems.csv", [worded])
    casework = results.layout.out / RECORDS
    if not (settings.no_publish or settings.records or casework.exists()):
        from seisgis.inventory.blanks.records_workbook import write_blank

        write_blank(results.work / RECORDS)
        (results.work / RECORDS).rename(casework)  # whole or not at all
    rejected = worded.filter(pc.field("severity") == "rejected").num_rows
    findings = stage.findings | {
        "problems": {"rejected": rejected, "warnings": worded.num_rows - rejected},
        "reference": reference.describe(),
        "invented": settings.invented,
    }
    return record.record_run(results, reference.files, findings, clock.timings)


def _publish(
    results: Results, manifest: dict[str, Any], stage: Stage, reference: Reference
) -> None:
    # Folium and the workbook writers take a second to import, which --no-publish is spared.
    from seisgis.publish.stage import publish
    from seisgis.site.layers import map_layers

    settings, folder = results.settings, results.draft
    layers = Task(map_layers, reference, settings, None, _towncodes(stage))
    groups = pq.read_metadata(folder / "buildings.parquet").num_row_groups
    written, options = Task(Path, folder / "buildings.parquet"), settings.only(PageOptions)
    compute(publish(folder, written, groups, Task(dict, manifest), layers, options, results.work))


def _towncodes(stage: Stage) -> set[str]:
    columns = (partition.read(["towncode"])["towncode"] for partition in stage.partitions)
    return {code for column in columns for code in column.unique().to_pylist()}
