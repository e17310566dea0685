"""The manual stays true to the code."""

import re
from pathlib import Path

import pytest

from pipeline.write_reference import PAGE, reference
from seisgis.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_column_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run python -m pipeline.write_reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_setting_is_in_the_manual():
    text = (ROOT / "docs" / "reference" / "settings.md").read_text(encoding="utf-8")
    assert [key for key in Settings.model_fields if not re.search(rf"`\[*{key}\]*`", text)] == []


def test_the_readme_s_python_example_runs(monkeypatch, capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    monkeypatch.chdir(ROOT)
    exec(example, {})
    assert "preliminary_evaluation" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["screen", "site_demand", "evaluate_survey", "SeisgisError"])
def test_each_public_name_has_an_example_that_prints_what_it_says(name, monkeypatch, capsys):
    text = (ROOT / "docs" / "reference" / "settings.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    example = next(each for each in examples if f"seisgis.{name}" in each)
    monkeypatch.chdir(ROOT)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", example)
