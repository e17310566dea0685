"""Screen one city of ``params.toml`` into ``maps/``, as ``dvc repro`` does: run.py CITY."""

import json
import os
import sys
import tomllib
from pathlib import Path

from seisgis import SeisgisError, job, settings_file
from seisgis.runs.provenance import named_files
from seisgis.settings import Settings

PARAMETERS = Path("pipeline/params.toml")
METRICS = Path("pipeline/metrics")
REFERENCE = Path("data/reference")
MAPS = Path("maps")


def settings_of(city: str) -> Settings:
    cities = tomllib.loads(PARAMETERS.read_text(encoding="utf-8"))["cities"]
    if city not in cities:
        raise SeisgisError("pipeline.no_city", city=city, file=PARAMETERS, known=list(cities))
    given, out = dict(cities[city]), (MAPS / city).absolute()
    watched = [Path(given.pop("watch")).absolute(), REFERENCE.absolute(), out]
    settings = settings_file.load(None, **given | {"out": out})
    for _, path in named_files(settings, out):
        # DVC would call the city up to date after such a file had changed.
        if path.exists() and not any(path.is_relative_to(place) for place in watched):
            raise SeisgisError("pipeline.unwatched", city=city, file=path, parameters=PARAMETERS)
    return settings


def screen(city: str) -> None:
    # Downloads in the user's own data folder would change results without DVC's knowledge.
    os.environ["SEISGIS_DATA"] = str(REFERENCE.absolute())
    outcome = job.run(settings_of(city))
    metrics = {key: outcome.manifest[key] for key in ("counts", "classes", "actions")}
    METRICS.mkdir(exist_ok=True)
    (METRICS / f"{city}.json").write_text(json.dumps(metrics, indent=1) + "\n", encoding="utf-8")
    for notice in outcome.notices:
        print(notice, file=sys.stderr)
    print(outcome.folder)


if __name__ == "__main__":
    try:
        screen(sys.argv[1])
    except SeisgisError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
