"""``records.xlsx``: the blank workbook in which a city keeps its casework."""

from pathlib import Path

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory import entry_workbook
from seisgis.wording import say, subject

FORMAT_VERSION = 1
# Releases to come look for this cell, so it does not depend on the translations.
VERSION_LABEL = "格式版本 format version"

GROUPS = (
    ("id", "address"),
    ("official_score", "evaluated_on", "detailed_result", "hazard_tag", "status", "stage", "note"),
    (
        *("name", "structure", "storeys", "height_m", "year_built", "permit_year", "use", "form"),
        *("floor_area_m2", "occupants", "importance", "soft_storey", "arcade", "rooftop_addition"),
        *("ownership", "vs30_m_s", "site_class", "lon", "lat"),
    ),
)


def write_blank(path: Path) -> None:
    """Write the blank workbook, unless the file exists: the city's records are never replaced."""
    if path.exists():
        return
    chinese, english = (subject("entry", lang)["records"] for lang in ("zh-TW", "en"))
    guide: list[list[str | int]] = [
        [f"{step['topic']}\n{english[key]['topic']}", step["text"], english[key]["text"]]
        for key, step in chinese.items()
    ]
    guide.append([VERSION_LABEL, FORMAT_VERSION, ""])
    content = entry_workbook.build(say("entry.records_sheet", "zh-TW"), GROUPS, guide, "zh-TW")
    with path.open("xb") as file:
        file.write(content)


def check_version(path: Path) -> None:
    """Refuse a workbook from a later release. A table made by hand needs no version."""
    if path.is_dir() or untrusted.kind_of(path) != "workbook":
        return
    with untrusted.open_workbook(path) as book:
        sheets = [book.get_sheet_by_name(name).to_python(nrows=50) for name in book.sheet_names]
    for row in (row for sheet in sheets for row in sheet if row[:1] == [VERSION_LABEL]):
        version = str(row[1]).removesuffix(".0") if len(row) > 1 else ""
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise SeisgisError("records.newer_format", file=path.name, version=version)
