"""The manual's promises about surveys."""

import re
from pathlib import Path

import yaml

from seisgis.evaluate.survey.workbook import layout
from tests.evaluate.survey.samples import concrete_case, evaluate, examples, with_every_check

DOCS = Path(__file__).parents[3] / "docs"
GUIDE = (DOCS / "how-to" / "surveys.md").read_text(encoding="utf-8")
KEYS = (DOCS / "reference" / "survey-keys.md").read_text(encoding="utf-8")


def test_the_example_gives_the_score_that_the_page_says():
    [text] = re.findall(r"```yaml\n(.*?)```", GUIDE, re.DOTALL)
    assert f"This scores R = {evaluate(yaml.safe_load(text))['score']:.2f}." in GUIDE


def test_every_promised_step_exists():
    table = KEYS.partition("| Steps | Meaning |")[2].partition("\n\n")[0]
    promised = set(re.findall(r"`([^`]+)`", table))
    found = {
        name
        for each in evaluate([*examples(), concrete_case("rc07"), with_every_check()])
        for name in each["steps"]
    }
    assert promised
    assert promised - found == set()


def test_every_key_and_choice_is_listed():
    listed = set(re.findall(r"`([^`]+)`", KEYS))
    listed |= {re.sub(r"_x(_|$)", r"_y\1", name) for name in listed}
    columns = [
        each for sheet in layout.sheets() for each in sheet.columns if each.key != "direction"
    ]
    assert {
        name for each in columns for name in (each.name, *getattr(each.kind, "labels", ()))
    } <= listed
