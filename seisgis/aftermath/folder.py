"""``DIR/quakes/NAME/``: what ``seisgis quake`` and the app call."""

import hashlib
import json
import re
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from seisgis.aftermath import assessment, reported, sources, tables
from seisgis.cases import buildings
from seisgis.errors import SeisgisError
from seisgis.publish.quake import files
from seisgis.runs.layout import Layout
from seisgis.schema import stored
from seisgis.schema.quakes import FOLDER, FORMAT_VERSION, RECORD, Assessed, Earthquake, Note, Record
from seisgis.text.saving import DEVICE_NAME, draft_of
from seisgis.wording import Language

MOST_TEAMS, MOST_PER_TEAM = 200, 100
# One name of a folder, on Windows too.
_NAME = re.compile(r'[^\x00-\x1f<>:"/\\|?*]{1,60}')


def names(folder: Path) -> list[str]:
    """The earthquakes that a results folder holds."""
    return sorted(path.parent.name for path in (folder / FOLDER).glob(f"*/{RECORD}"))


def place_of(folder: Path, name: str) -> Path:
    if not _NAME.fullmatch(name) or DEVICE_NAME.match(name) or name != name.strip(". "):
        raise SeisgisError("quake.bad_name", name=name)
    return folder / FOLDER / name


def read(folder: Path, name: str) -> Record | None:
    path = place_of(folder, name) / RECORD
    if not path.is_file():
        return None
    try:
        kept = json.loads(path.read_text(encoding="utf-8"))
        if (found := kept["format_version"]) > FORMAT_VERSION:
            raise SeisgisError("runs.newer_format", file=path, found=found, known=FORMAT_VERSION)
        return Record.model_validate(kept)
    except (ValueError, KeyError, TypeError) as error:
        raise SeisgisError("quake.damaged", file=path) from error


def county(folder: Path) -> str:
    """The county that most buildings are in, for `sources.earthquake`."""
    counts = buildings.in_results(_newest_run(folder), None, ["county"])["county"].value_counts()
    ranked = sorted(counts.to_pylist(), key=lambda each: each["counts"])
    return (ranked[-1]["values"] or "") if ranked else ""


def update(
    folder: Path,
    name: str,
    earthquake: Earthquake | None = None,
    *,
    on: str | date | None = None,
    reports: Path | None = None,
    teams: int | None = None,
    per_team: int | None = None,
    lang: Language | None = None,
) -> Assessed:
    """Work an earthquake out from the latest results and the register, and write its files.

    Whatever is not given stays as it was, and new reports join the earlier ones.
    """
    run, kept = _newest_run(folder), read(folder, name)
    counts = (("teams", teams, MOST_TEAMS), ("per-team", per_team, MOST_PER_TEAM))
    for option, count, most in counts:
        if count is not None and not 1 <= count <= most:
            raise SeisgisError("quake.bad_count", option=option, most=most)
    quake = _dated(earthquake, kept, on, name)
    record = kept or Record(
        name=name, earthquake=quake, lang=stored.read_manifest(run)["settings"]["lang"]
    )
    given = {"teams": teams, "per_team": per_team, "lang": lang}
    changes: dict[str, object] = {key: value for key, value in given.items() if value}
    if reports:
        # Those that could not be placed are to be mended in the file, which then replaces them.
        placed = (report for report in record.reports if report not in record.unplaced)
        changes["reports"] = reported.merged(placed, tables.read_reports(reports, quake.on))
    record = record.model_copy(
        update=changes | {"name": name, "earthquake": quake, "run": run.name}
    )
    found = assessment.assess(folder, run, record, set(names(folder)) - {name})
    return _write(folder, found)


def _newest_run(folder: Path) -> Path:
    if (folder / stored.MANIFEST).is_file():
        raise SeisgisError("quake.is_one_run", folder=folder)
    if (run := buildings.newest_run(folder)) is None:
        raise SeisgisError("runs.no_results", folder=folder)
    return run


def _dated(
    new: Earthquake | None, kept: Record | None, on: str | date | None, name: str
) -> Earthquake:
    """Better records a day later must not move the day from which inspections count."""
    quake = new or (kept and kept.earthquake)
    if not quake:
        raise SeisgisError("quake.no_source", name=name)
    if new and kept and new.source == kept.earthquake.source == "report":
        # A later download has an aftershock at its top, which must not take this one over.
        was, now = (f"{each.on} {each.time}" for each in (kept.earthquake, new))
        if now > was and new.number != (number := kept.earthquake.number):
            raise SeisgisError("quake.another", name=name, was=was, number=number, new=now)
    if on:
        return quake.model_copy(update={"on": sources.day(on)})
    if kept and quake.source != "report":
        return quake.model_copy(update={"on": kept.earthquake.on})
    return quake


def _write(folder: Path, found: Assessed) -> Assessed:
    """Every file is drafted before any takes its place."""
    place = place_of(folder, found.record.name)
    with ExitStack() as drafts:
        # The last one entered is the first put in place, so a workbook held open stops them all.
        record_file = drafts.enter_context(draft_of(place / RECORD))
        paths = {name: drafts.enter_context(draft_of(place / name)) for name in files.NAMES}
        files.write(found, paths)
        returns = place / files.RETURNS
        if returns.is_file() and _digest(returns) != found.record.returns_sha256:
            moved = Layout(folder).set_aside(returns, f"{FOLDER}/{place.name}/{files.RETURNS}")
            found.notes.append(Note(code="set_aside", values={"place": str(moved)}))
        digest, unplaced = _digest(paths[files.RETURNS]), tuple(found.unplaced)
        record = found.record.model_copy(update={"returns_sha256": digest, "unplaced": unplaced})
        record_file.write_text(record.model_dump_json(indent=1), encoding="utf-8", newline="\n")
    return found._replace(record=record)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
