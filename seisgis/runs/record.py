"""Recording a run in its draft: the manifest, the changes since the last run, and the trend."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.flow import Report
from seisgis.engine.tasks import Task
from seisgis.errors import SeisgisError
from seisgis.runs import changes, comparison, provenance, scheduled
from seisgis.runs.folder import Results
from seisgis.schema import problems, stored
from seisgis.schema.findings import Manifest, TrendPoint
from seisgis.text.csv_output import write_csv
from seisgis.wording import Language

# The trend outlives the runs that are pruned. This is twenty years of monthly runs.
_LONGEST_TREND = 240


def record_run(
    results: Results,
    opening: Task[Manifest],
    report: Task[Report],
    buildings: Task[Path],
    groups: int,
) -> Task[Manifest]:
    """Write ``problems.csv`` and ``changes.csv``, and give what ``run.json`` is to hold."""
    now = Task(_write_problems, opening, report, results.draft, results.settings.lang)
    before, rows, old = None, None, None
    if results.previous is not None:
        before = stored.read_manifest(results.previous)
        old = results.previous / stored.BUILDINGS
        differs = Task(provenance.differences, before, opening)
        rows = comparison.differing(old, buildings, groups, differs, results.work)
    return Task(
        _write_changes, now, before, rows, results.draft, results.is_scheduled, old, buildings
    )


def _write_problems(opening: Manifest, report: Report, folder: Path, lang: Language) -> Manifest:
    worded = problems.worded(report.problems, lang)
    write_csv(folder / "problems.csv", [worded])
    rejected = worded.filter(pc.field("severity") == "rejected").num_rows
    counts = {"rejected": rejected, "warnings": worded.num_rows - rejected}
    return {**opening, **report.findings, "problems": counts}


def _write_changes(
    now: Manifest,
    before: Manifest | None,
    rows: pa.Table | None,
    folder: Path,
    is_scheduled: bool,
    old: Path | None,
    new: Path,
) -> Manifest:
    now = now.copy()
    if before is None or old is None:
        rows, now["changes"] = comparison.SCHEMA.empty_table(), None
    else:
        rows, now["changes"] = changes.summarise(rows, before, now, (old, new))
    history = before.get("history", []) if before else []
    now["history"] = [*history, _point_of_trend(now)][-_LONGEST_TREND:]
    changes.write(folder / stored.CHANGES, rows)
    if is_scheduled:
        scheduled.refuse_if_shrunk(now)
    return now


def warnings(run: Manifest, previous: Path | None) -> list[SeisgisError]:
    found = []
    if (
        previous
        and "records" not in run
        and (gone := stored.read_manifest(previous).get("records"))
    ):
        found.append(SeisgisError("changes.records_gone", file=gone["file"]))
    elif run["changes"] and (lost := run["changes"]["records_lost"]):
        found.append(SeisgisError("statements.warning.records_lost", count=lost))
    if run["changes"] and (shrink := run["changes"]["shrink"]):
        found.append(SeisgisError("changes.shrink", **shrink))
    return found


def _point_of_trend(run: Manifest) -> TrendPoint:
    changed = run["changes"]
    return {
        "created": run["created"],
        "edition": run["settings"]["edition"],
        "buildings": run["counts"]["buildings"],
        "classes": run["classes"],
        "actions": run["actions"],
        "added": changed["added"] if changed else None,
        "removed": changed["removed"] if changed else None,
        "changed": changed["changed"] if changed else None,
    }
