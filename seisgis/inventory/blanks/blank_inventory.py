"""The blank inventory that ``seisgis template`` writes."""

from pathlib import Path

from seisgis.inventory.blanks import entry_workbook
from seisgis.wording import Language, say, subject

GROUPS = (
    ("id", "name", "address", "county", "town", "village", "lon", "lat"),
    ("year_built", "storeys", "structure", "use"),
    (
        *("permit_year", "height_m", "form", "floor_area_m2", "occupants", "importance"),
        *("soft_storey", "arcade", "rooftop_addition", "ownership", "vs30_m_s", "site_class"),
        *("hazard_tag", "official_score", "detailed_result", "evaluated_on", "status"),
    ),
)


def write(path: Path, lang: Language) -> None:
    guide = [[step["topic"], step["text"]] for step in subject("entry", lang)["inventory"].values()]
    path.write_bytes(entry_workbook.build(say("entry.inventory_sheet", lang), GROUPS, guide, lang))
