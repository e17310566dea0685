"""Recording a run in its draft: the manifest, the changes since the last run, and the trend."""

import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from seisgis.errors import SeisgisError
from seisgis.runs import changes, comparison, manifest
from seisgis.runs.folder import Results
from seisgis.schema import stored
from seisgis.schema.stored import Manifest

# The trend outlives the runs that are pruned. This is twenty years of monthly runs.
_LONGEST_TREND = 240


def record_run(
    results: Results,
    files: Iterable[Path],
    findings: Mapping[str, Any],
    timings: Mapping[str, float],
) -> Manifest:
    """Write ``changes.csv`` and ``run.json`` beside the draft's ``buildings.parquet``."""
    now = manifest.build(results.settings, files, findings, timings, results.fingerprint.result())
    rows, now["changes"], history = comparison.SCHEMA.empty_table(), None, []
    if results.previous is not None:
        started = time.perf_counter()
        before = stored.read_manifest(results.previous)
        rows, now["changes"] = changes.compare(
            results.previous, results.draft, before, now, results.work
        )
        history = before["history"]
        if "records" in before and "records" not in now:
            results.notices.append(
                SeisgisError("changes.records_gone", file=before["records"]["file"])
            )
        now["timings"]["compare"] = round(time.perf_counter() - started, 3)
    now["history"] = [*history, _point_of_trend(now)][-_LONGEST_TREND:]
    changes.write(results.draft / stored.CHANGES, rows)
    manifest.write(results.draft, now)
    return now


def shrink_warning(run: Manifest) -> SeisgisError | None:
    shrink = (run["changes"] or {}).get("shrink")
    return SeisgisError("changes.shrink", **shrink) if shrink else None


def _point_of_trend(run: Manifest) -> dict[str, Any]:
    return {
        "created": run["created"],
        "edition": run["settings"]["edition"],
        "buildings": run["counts"]["buildings"],
        "classes": run["classes"],
        "actions": run["actions"],
        **{kind: (run["changes"] or {}).get(kind) for kind in changes.KINDS},
    }
