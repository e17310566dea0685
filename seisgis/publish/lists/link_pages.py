"""Small pages through which a workbook's links reach the map.

Windows opens a local file by its path alone, and drops ``#id=…``. So the path must tell the
building. A file for each of ten thousand links would slow every run and backup, so the later rows
share pages, which pass the fragment on if it came and otherwise ask which building was meant.
"""

from collections.abc import Sequence
from pathlib import Path

from seisgis.publish.phrasing import map_link
from seisgis.publish.templating import templates
from seisgis.wording import Language, subject

FOLDER = "map_links"
WITH_OWN_PAGE = 200
ON_A_SHARED_PAGE = 50

_PARTS = templates("lists/parts")


def write_link_pages(folder: Path, ids: Sequence[str], lang: Language) -> dict[str, str]:
    """The link of each id. Those likeliest to be clicked come first."""
    later = sorted(ids[WITH_OWN_PAGE:])
    groups = [[each] for each in ids[:WITH_OWN_PAGE]]
    groups += [later[at : at + ON_A_SHARED_PAGE] for at in range(0, len(later), ON_A_SHARED_PAGE)]
    page, words = _PARTS.get_template("link.html"), subject("map", lang)["link"]
    (folder / FOLDER).mkdir(exist_ok=True)
    links: dict[str, str] = {}
    for number, group in enumerate(groups):
        name, targets = f"{FOLDER}/{number}.html", {each: map_link(each) for each in group}
        html = page.render(lang=lang, words=words, targets=targets)
        (folder / name).write_text(html, encoding="utf-8", newline="\n")
        links |= {each: f"{name}#{link.partition('#')[2]}" for each, link in targets.items()}
    return links
