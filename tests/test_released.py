"""What a program written against release 0.1 relies on is all still there.

``released_0_1.json`` was listed by that release, with the run of `results`. Never edit it.
"""

import csv
import inspect
import json
import tomllib
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
import typer

import seisgis
from seisgis.cli.main import app
from seisgis.schema.columns import COLUMNS
from seisgis.schema.flags import Flag
from seisgis.settings import Settings

ROOT = Path(__file__).parents[1]
RELEASED = json.loads((ROOT / "tests" / "released_0_1.json").read_text(encoding="utf-8"))
SURVEYS = ROOT / "tests/evaluate/survey/stored/format-1.xlsx"
EXAMPLES = ROOT / "seisgis/evaluate/survey/workbook/examples.json"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    examples = json.loads(EXAMPLES.read_text(encoding="utf-8"))
    surveys = [
        each | {"id": id} for each, id in zip(examples, ["TP-0001", "TP-0016"], strict=False)
    ]
    (folder / "surveys.json").write_text(json.dumps(surveys), encoding="utf-8")
    options = {"budget": 5e7, "pounding": True, "surveys": folder / "surveys.json", "lang": "en"}
    seisgis.screen(ROOT / "data/example.csv", out=folder / "out", no_publish=True, **options)
    seisgis.screen(ROOT / "data/example.csv", out=folder / "out", **options)
    return folder / "out"


def entries(value, above=""):
    """Each path through the mappings and lists, with its value."""
    if isinstance(value, list):
        for item in value:
            yield from entries(item, f"{above}[].")
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{above}{key}", item
        yield from entries(item, f"{above}{key}.")


def typed(value):
    return [f"{path}:{type(item).__name__}" for path, item in entries(value)]


def commands(command, *words):
    yield " ".join(words)
    yield from (" ".join([*words, name]) for each in command.params for name in each.opts)
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, *words, name)


def headings(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [f"{path.name}:{at}:{name}" for at, name in enumerate(next(csv.reader(file)))]


def test_nothing_that_was_released_is_gone(results):
    latest = results / "latest"
    signatures = {name: inspect.signature(getattr(seisgis, name)) for name in seisgis.api.__all__}
    translations = (ROOT / "seisgis/translations").glob("*.toml")
    sentences = [tomllib.loads(path.read_text(encoding="utf-8")) for path in translations]
    now = {
        "python": seisgis.__all__
        + [
            f"{name}({each.name}:{each.kind.name}={each.default!r})"
            for name, signature in signatures.items()
            for each in signature.parameters.values()
        ],
        "commands": commands(typer.main.get_command(app)),
        "settings": dict(entries(Settings().model_dump())),
        "problems": [p.split(".")[-2] for p, _ in entries(sentences) if p.endswith(".problem")],
        "flags": [flag.name.lower() for flag in Flag],
        "columns": [f"{f.name}:{f.type}" for f in pq.read_schema(latest / "buildings.parquet")],
        "labels": [f"{c.name}={label}" for c in COLUMNS.values() for label in c.labels or ()],
        "site": typed(seisgis.site_demand(121.54, 25.03))
        + typed(seisgis.site_demand(121.6, 23.98)),
        "run": typed(json.loads((latest / "run.json").read_text(encoding="utf-8"))),
        "survey": [key for result in seisgis.evaluate_survey(SURVEYS) for key in result],
        "files": [p.relative_to(results).as_posix() for p in results.rglob("*")],
        "sheets": openpyxl.load_workbook(latest / "priorities.xlsx").sheetnames,
        "headings": [heading for path in latest.glob("*.csv") for heading in headings(path)],
    }
    gone = {kind: set(names) - set(now[kind]) for kind, names in RELEASED.items()}
    assert {kind: names for kind, names in gone.items() if names} == {}
