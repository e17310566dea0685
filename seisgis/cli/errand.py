"""The app's long work other than runs: one task as JSON on standard input, and a line in reply."""

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from seisgis.errors import explained, messages


def _export(folder: Path, run: str, file: str) -> None:
    from seisgis.publish.export.formats import export

    export(folder / run, folder / file)


def _quake(folder: Path, name: str, files: dict[str, str], source: Any, options: Any) -> None:
    from seisgis.aftermath import folder as quakes
    from seisgis.aftermath import sources

    paths = {role: Path(path) for role, path in files.items()}
    report, stations, reports = map(paths.get, ("report", "stations", "reports"))
    county = quakes.county(folder) if stations else ""
    earthquake = sources.earthquake(report=report, stations=stations, county=county, **source)
    quakes.update(folder, name, earthquake, reports=reports, **options)


def _learning(folder: Path, file: str) -> None:
    from seisgis import job, settings_file
    from seisgis.runs import preview
    from seisgis.runs.layout import SETTINGS

    settings = settings_file.load(folder / SETTINGS, out=folder, learn=True)
    preview.write(folder / file, *job.preview(settings))


_TASKS: dict[str, Any] = {"export": _export, "quake": _quake, "learning": _learning}


def main() -> None:
    given, said = json.load(sys.stdin), {}
    try:
        _TASKS[given.pop("task")](Path(given.pop("folder")), **given)
    except Exception as fault:
        said = messages(explained(fault))
    with suppress(OSError):  # the app may have gone
        print(f"\n{json.dumps({'error': said})}", flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
