"""One run, from its settings to a results folder."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisgis.errors import SeisgisError
from seisgis.runs.folder import Results, open_results
from seisgis.schema.findings import Manifest
from seisgis.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa

    from seisgis.engine.tasks import Key, Task


@dataclass(frozen=True)
class Outcome:
    folder: Path  # where to read the results
    manifest: Manifest
    problems: "pa.Table"  # as codes
    notices: list[SeisgisError]  # to be shown, not raised
    seconds: float


class _Clock:
    """Steps overlap, so each is timed from the end of the last until its own last task ends."""

    def __init__(self, on_step: Callable[[str], None]) -> None:
        self.on_step, self.since = on_step, time.perf_counter()
        self.timings: dict[str, float] = {}
        self.waiting: dict[str, set[Key]] = {"open": set()}

    def watch(self, steps: Mapping[str, Sequence["Task[object]"]]) -> None:
        self.waiting |= {step: {task.key for task in tasks} for step, tasks in steps.items()}
        self.note_done("")

    def note_done(self, key: "Key") -> None:
        for keys in self.waiting.values():
            keys.discard(key)
        while self.waiting and not self.waiting[step := next(iter(self.waiting))]:
            now = time.perf_counter()
            self.timings[step], self.since = round(now - self.since, 3), now
            del self.waiting[step]
            if self.waiting:
                self.on_step(next(iter(self.waiting)))


def run(
    settings: Settings,
    *,
    frame: Any = None,
    scheduled: bool = False,
    if_changed: bool = False,
    is_temporary: bool = False,
    on_step: Callable[[str], None] = lambda step: None,
) -> Outcome:
    """Screen the inventory of the settings, or else a data frame, into ``settings.out``.

    If `scheduled` or `if_changed`, a run that would repeat the last raises ``NothingChanged``.
    """
    if settings.out is None:
        raise SeisgisError("job.no_out")
    if frame is None and not settings.inventory:
        raise SeisgisError("job.no_inventory")
    started = time.perf_counter()
    with open_results(settings.out, settings) as results:
        results.is_scheduled = scheduled
        manifest, found = _compute(
            results,
            frame,
            _Clock(on_step),
            keeps=not is_temporary,
            if_changed=scheduled or if_changed,
        )
        results.notices += _finish_cases(results, manifest)
        folder = results.commit()
    return Outcome(folder, manifest, found, results.notices, time.perf_counter() - started)


def preview(settings: Settings) -> tuple[Manifest, "pa.Table"]:
    """The manifest and the changes since the last run that a run would give. No run is kept."""
    from seisgis.runs import changes

    if settings.out is None:
        raise SeisgisError("job.no_out")
    with open_results(settings.out, settings.model_copy(update={"no_publish": True})) as results:
        manifest, _ = _compute(results, None, _Clock(lambda step: None), keeps=True)
        return manifest, changes.between(results.previous or results.draft, results.draft)[0]


def _finish_cases(results: Results, manifest: Manifest) -> list[SeisgisError]:
    from seisgis.cases.stage import finish

    return finish(results.layout.out, results.draft, manifest)


def _compute(
    results: Results, frame: Any, clock: _Clock, *, keeps: bool, if_changed: bool = False
) -> tuple[Manifest, "pa.Table"]:
    # Imported late, while the inputs' checksums are being taken on another core.
    from seisgis import graph
    from seisgis.cases.stage import revision
    from seisgis.engine.scheduler import scheduler_for
    from seisgis.engine.tasks import compute
    from seisgis.reference import geodata
    from seisgis.runs import manifest, provenance, record, scheduled
    from seisgis.runs.prepared import Prepared

    settings = results.settings
    files = provenance.completed(results.fingerprint.result(), geodata.files(settings))
    files = replace(files, cases=revision(results.layout.out))
    if if_changed:
        scheduled.skip_if_unchanged(results, files)
    root = results.layout.prepared if keeps else None
    prepared = Prepared(root, results.work, partial(provenance.are_untouched, files))
    shared = [results.work, *(Path(entry["path"]) for entry in files.checksums)]
    try:
        with scheduler_for(settings.scheduler, settings.workers, shared):
            made, report, steps = graph.build(results, files, prepared, frame)
            clock.watch(steps)
            ends = [task for tasks in steps.values() for task in tasks]
            wanted: list[Task[object]] = [
                made,
                report,
                *steps.get("publish", []),
                *prepared.keeping,
            ]
            run, said, *_ = compute(wanted, ends, clock.note_done)
            prepared.shrink()
    finally:
        prepared.tidy()
    run["timings"] = clock.timings
    manifest.write(results.draft, run)
    results.notices += record.warnings(run, results.previous)
    return run, said.problems
