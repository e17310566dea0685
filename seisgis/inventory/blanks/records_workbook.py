"""``records.xlsx``: the blank workbook in which a city keeps its casework."""

from pathlib import Path

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.inventory.blanks import entry_workbook
from seisgis.wording import LANGUAGES, say, subject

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
    chinese, english = (subject("entry", lang)["records"] for lang in LANGUAGES)
    guide: list[list[str | int]] = [
        [f"{step['topic']}\n{english[key]['topic']}", step["text"], english[key]["text"]]
        for key, step in chinese.items()
    ]
    guide.append([VERSION_LABEL, FORMAT_VERSION, ""])
    content = entry_workbook.build(say("entry.records_sheet", "zh-TW"), GROUPS, guide, "zh-TW")
    with path.open("xb") as file:
        file.write(content)


def is_ours(path: Path) -> bool:
    """Whether the file began as the blank workbook. One from a later release is refused."""
    if path.is_dir() or untrusted.kind_of(path) != "workbook":
        return False
    with untrusted.open_workbook(path) as book:
        sheets = [book.get_sheet_by_name(name).to_python(nrows=50) for name in book.sheet_names]
    labelled = [row for sheet in sheets for row in sheet if row[:1] == [VERSION_LABEL]]
    for version in (str(cell).removesuffix(".0") for row in labelled for cell in row[1:2]):
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise SeisgisError("records.newer_format", file=path.name, version=version)
    return bool(labelled)
