"""The columns that a list of buildings can have, in a planner's terms."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from seisgis.columns import COLUMNS, LEVELS
from seisgis.publish import palette
from seisgis.publish.lists.sheet import COUNT, LINK, PLAIN, WRAPPED, Cell, Heading, Style
from seisgis.publish.phrasing import Words, map_link, names_in
from seisgis.publish.shortlists import SITE_FLAGS, Building

# Every list of buildings has these, but for the columns that it leaves wholly empty.
LEADING = ("rank", "id", "tie", "name", "address", "county", "town", "village", "action")
RESULT = ("risk_class", "estimate_low", "estimate_high", "engineer_score", "grade", "reason")
FACTS = (
    *("structure", "storeys", "year_built", "use", "floor_area_used_m2", "floor_area_source"),
    *("risk", "priority", "next_fact", "cost_ntd", "funded", "programmes", "stage", "note"),
)
PERFORMANCE = ("use_group", "level_frequent", "level_475", "level_2500", "meets_existing")
SITE_CHECKS = ("site_findings", "liquefaction", "slope_percent", "pounding")
RETROFIT_SIZE = ("add_strength_x_tf", "add_strength_y_tf", "measures")
SCENARIO = ("intensity", "p_collapse")

_SHOWN = (*LEADING, *RESULT, *FACTS, *PERFORMANCE, *SITE_CHECKS, *RETROFIT_SIZE, *SCENARIO)
SOURCE_COLUMNS = [
    *(name for name in _SHOWN if name in COLUMNS),
    *("ownership", "provisional_class", "basis", "score", "score_low", "score_high", "flags"),
]

_WIDTHS = {
    **dict.fromkeys(("rank", "storeys", "year_built", "estimate_low", "estimate_high"), 9),
    **dict.fromkeys(("name", "structure", "next_fact", "risk_class", "action", "id"), 18),
    **dict.fromkeys(("address", "programmes", "measures", "note"), 32),
    **dict.fromkeys(("reason", "site_findings"), 54),
}
_USUAL_WIDTH = 13


class Field(NamedTuple):
    heading: Heading
    cell: Callable[[Building], Cell]


def field(name: str, words: Words) -> Field:
    """A column of the results, or one of those that only the lists have."""
    heading = Heading(words.heading(name), _WIDTHS.get(name, _USUAL_WIDTH))
    return Field(heading, _composed(words).get(name) or _declared(name, words))


def chosen_field(name: str) -> Field:
    """A column of the inventory that the settings ask to publish."""
    return Field(Heading(name, 18), lambda building: Cell(building[name], WRAPPED))


def class_cell(text: str, risk_class: str) -> Cell:
    fill = palette.RISK_CLASS[risk_class]
    return Cell(text, Style(wrap=True, centred=True, fill=fill, colour=palette.text_on(fill)))


def _composed(words: Words) -> dict[str, Callable[[Building], Cell]]:
    def site_findings(building: Building) -> str:
        found = [flag for flag in names_in(building, "flags") if flag in SITE_FLAGS]
        return words.sentences([words(f"flags.{flag}") for flag in found])

    def programmes(building: Building) -> str:
        return words.listed([words.term("programme", p) for p in names_in(building, "programmes")])

    texts: dict[str, Callable[[Building], str | None]] = {
        "tie": words.tie,
        "action": words.action,
        "reason": words.reason,
        "floor_area_source": words.floor_area_source,
        "measures": words.measures,
        "programmes": programmes,
        "site_findings": site_findings,
    }
    return {name: partial(_text, text) for name, text in texts.items()} | {
        "rank": lambda b: Cell(b["rank"], COUNT),
        "id": lambda b: Cell(b["id"], LINK, map_link(b["id"])),
        "risk_class": lambda b: class_cell(words.risk_class(b), b["risk_class"]),
        "estimate_low": partial(_score, "score_low", estimated=True),
        "estimate_high": partial(_score, "score_high", estimated=True),
        "engineer_score": partial(_score, "score", estimated=False),
    }


def _text(text: Callable[[Building], str | None], building: Building) -> Cell:
    return Cell(text(building) or None, WRAPPED)


def _score(name: str, building: Building, *, estimated: bool) -> Cell:
    """An estimate shows its range and never one score; an engineer's result shows its score."""
    decimals = 0 if estimated else 2
    applies = (building["basis"] == "estimate") == estimated and building[name] is not None
    return Cell(round(building[name], decimals) if applies else None, Style(decimals=decimals))


def _declared(name: str, words: Words) -> Callable[[Building], Cell]:
    column = COLUMNS[name]
    kind = "level" if column.labels == LEVELS else name
    number = Style(decimals=column.decimals)

    def cell(building: Building) -> Cell:
        value = building.get(name)
        if value is None:
            return Cell(None)
        if column.labels or isinstance(value, bool):
            return Cell(words.term(kind, value), WRAPPED)
        if column.decimals is not None:
            return Cell(round(value, column.decimals), number)
        return Cell(value, WRAPPED if isinstance(value, str) else PLAIN)

    return cell
