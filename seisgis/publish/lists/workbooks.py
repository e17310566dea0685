"""``priorities.xlsx`` and ``priorities.ods``: the same sheets in two formats."""

from pathlib import Path

from seisgis.publish.lists import record_sheets, summary_sheets
from seisgis.publish.lists.book import Book
from seisgis.publish.lists.budget_sheets import budget_sheets
from seisgis.publish.lists.building_sheets import building_sheets
from seisgis.publish.lists.cover import Cover
from seisgis.publish.lists.link_pages import write_link_pages
from seisgis.publish.lists.ods import write_ods
from seisgis.publish.lists.sheet import Sheet
from seisgis.publish.lists.xlsx import write_xlsx
from seisgis.publish.phrasing import Words
from seisgis.publish.shortlists import Shortlists
from seisgis.publish.totals import Totals
from seisgis.schema.findings import Manifest


def write_workbooks(
    folder: Path, manifest: Manifest, words: Words, totals: Totals, lists: Shortlists
) -> None:
    book = Book(describe_sheets(folder, manifest, words, totals, lists))
    book.relink(write_link_pages(folder, book.linked_ids(), words.lang))
    write_xlsx(folder / "priorities.xlsx", book)
    write_ods(folder / "priorities.ods", book)


def describe_sheets(
    folder: Path, manifest: Manifest, words: Words, totals: Totals, lists: Shortlists
) -> list[Sheet]:
    cover = Cover(manifest, words, words.region(totals.townships))
    sheets = building_sheets(folder, cover, lists)
    if manifest.get("budget"):
        sheets[1:1] = budget_sheets(totals, cover)
    sheets.append(summary_sheets.district_sheet(totals, cover))
    sheets.append(summary_sheets.village_sheet(totals, cover))
    if manifest.get("scenario"):
        sheets += summary_sheets.scenario_sheets(cover)
    if changes := manifest.get("changes"):
        sheets.append(record_sheets.changes_sheet(folder, changes, cover))
    sheets.append(record_sheets.problems_sheet(folder, cover))
    sheets.append(record_sheets.notes_sheet(cover))
    return sheets
