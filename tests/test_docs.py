"""The manual stays true to the code."""

import re
from pathlib import Path

import pytest

from pipeline.write_reference import PAGE, reference
from seisgis.cases.buildings import PLACES
from seisgis.cases.period import FIGURES
from seisgis.publish.quake.files import STORED
from seisgis.publish.saved_csv import CHANGE_COLUMNS
from seisgis.schema.problems import WORDED_COLUMNS
from seisgis.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_column_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run python -m pipeline.write_reference"


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    if not anchor or not target.exists():
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
    return anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_index_leads_to_every_page():
    index = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES if page.stem != "README"]
    assert [page for page in pages if f"]({page})" not in index] == []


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
    text = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    example = next(each for each in examples if f"seisgis.{name}" in each)
    monkeypatch.chdir(ROOT)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", example)


def test_every_column_of_the_other_tables_is_explained():
    text = (ROOT / "docs" / "reference" / "tables.md").read_text(encoding="utf-8")
    names = {*WORDED_COLUMNS, *CHANGE_COLUMNS, *PLACES.names, *FIGURES, *STORED}
    assert names - set(re.findall(r"`(\w+)`", text)) == set()


@pytest.mark.parametrize(
    ("page", "quoted"), [("guide.zh-TW.md", "「(.+?)」"), ("tutorial.md", r"\*\*(.+?)\*\*")]
)
def test_the_guides_use_the_screens_own_labels(page, quoted):
    files = (ROOT / "seisgis" / "translations").glob("*.toml")
    sentences = "".join(file.read_text(encoding="utf-8") for file in files)
    labels = set(re.findall(quoted, (ROOT / "docs" / page).read_text(encoding="utf-8")))
    not_the_app_s = {"解壓縮全部", "開啟 seisgis.cmd", "耐震能力初步評估", "評估分數"}
    assert [label for label in labels - not_the_app_s if f'"{label}' not in sentences] == []
