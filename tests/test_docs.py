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
