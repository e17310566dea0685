"""Finding and opening the results that an earlier run stored."""

import json
import re
from pathlib import Path
from typing import cast

from seisgis.errors import SeisgisError
from seisgis.schema.findings import Manifest
from seisgis.wording import Language, say, subject

FORMAT_VERSION = 1

MANIFEST = "run.json"
BUILDINGS = "buildings.parquet"
CHANGES = "changes.csv"
IDS = ".ids.parquet"
HEIRS = ".heirs.parquet"
CASES = "cases.sqlite"  # beside the runs
BEFORE_CASES = ".before_cases.parquet"
STAMP_FORMAT = "%Y-%m-%dT%H%M%SZ"
_STAMP = re.compile(r"\d{4}-\d\d-\d\dT\d{6}Z")


class NewerFormatError(SeisgisError):
    """The results are sound, but this release cannot know what they mean."""


def read_manifest(folder: Path) -> Manifest:
    """The ``run.json`` of one run."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SeisgisError("runs.damaged", file=path) from error
    if not isinstance(manifest, dict) or type(manifest.get("format_version")) is not int:
        raise SeisgisError("runs.damaged", file=path)
    if manifest["format_version"] > FORMAT_VERSION:
        found = manifest["format_version"]
        raise NewerFormatError("runs.newer_format", file=path, found=found, known=FORMAT_VERSION)
    return cast(Manifest, manifest)


def kept_runs(out: Path) -> list[Path]:
    """The runs of a results folder, oldest first. A run that the user renamed is theirs."""
    runs = out / "runs"
    if not runs.is_dir():
        return []
    return sorted(run for run in runs.iterdir() if _STAMP.fullmatch(run.name) and run.is_dir())


def find_run(path: Path) -> Path:
    """The run that a path means: a run itself, a file in one, or a results folder's newest."""
    folder = path.parent if path.is_file() else path
    # ``latest`` comes last, since it lags behind while a file in it is held open.
    for candidate in (folder, *reversed(kept_runs(folder)), folder / "latest"):
        if (candidate / MANIFEST).is_file():
            return candidate
    raise SeisgisError("runs.no_results", folder=path)


def cause_in_words(cause: str, lang: Language) -> str:
    """The ``cause`` of a row of ``changes.csv``, for a person."""
    causes, columns = subject("changes", lang)["cause"], subject("columns", lang)

    def worded(code: str) -> str:
        kind, _, name = code.partition(":")
        if name:
            return say(f"changes.cause.{kind}", lang, name=name)
        return causes.get(code) or columns.get(code, code)

    return say("changes.separator", lang).join(worded(code) for code in cause.split(";"))
