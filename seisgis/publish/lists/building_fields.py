"""The columns that a list of buildings can have, in a planner's terms."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import itemgetter
from typing import Any

from seisgis.publish import palette
from seisgis.publish.lists.sheet import BLANK, LINK, WRAPPED, Cell, Style
from seisgis.publish.phrasing import Words, map_link, names_in, score_decimals
from seisgis.publish.row_groups import CHOSEN
from seisgis.publish.shortlists import SITE_FLAGS, Building
from seisgis.schema.columns import COLUMNS, LEVEL_COLUMNS

# Every list of buildings has these, but for the columns that it leaves wholly empty.
LEADING = (
    *("rank", "id", "top_percent", "tie", "name", "address", "county", "town", "village"),
    *("action", "hazard_tag"),
)
RESULT = ("risk_class", "estimate_low", "estimate_high", "engineer_score", "grade", "reason")
FACTS = ("structure", "storeys", "year_built", "use", "floor_area_used_m2", "floor_area_source")
CASEWORK = ("case_step", "case_due", "stage", "note")

# Each list adds those that its readers need.
RANKING = ("risk", "priority", "next_fact", "programmes", "level_475")
PRICE = ("cost_ntd", "city_cost_ntd")
COST = (*PRICE, "funded")
POSITION = ("lon", "lat")
PERFORMANCE = ("use_group", *LEVEL_COLUMNS, "meets_existing")
SITE_CHECKS = ("site_findings", "liquefaction", "slope_percent", "pounding")
RETROFIT_SIZE = ("add_strength_x_tf", "add_strength_y_tf", "measures")
_CHANCES = ("p_severe", "p_collapse")
SCENARIO = ("intensity", *_CHANCES)

_SHOWN = (
    *(*LEADING, *RESULT, *FACTS, *CASEWORK, *RANKING, *COST, *POSITION),
    *(*PERFORMANCE, *SITE_CHECKS, *RETROFIT_SIZE, *SCENARIO),
)
SOURCE_COLUMNS = [
    *(name for name in _SHOWN if name in COLUMNS),
    *("benefit", "ownership", "provisional_class", "basis", "flags"),
    *("score", "score_low", "score_high"),
]

_ROUNDED = Style(decimals=0, centred=True)
_WHOLE = Style(centred=True)


class Columns:
    """Makes cells. A building is on several lists, but is put into words once."""

    def __init__(self, words: Words) -> None:
        self._words, self._composed = words, _composed(words)
        self._by_rank: dict[str, dict[int, Cell]] = defaultdict(dict)

    def cells(self, name: str, buildings: Sequence[Building]) -> list[Cell]:
        """For a column of the results, one of the city's own, or one that only the lists have."""
        if name.startswith(CHOSEN):
            return [Cell(building[name], WRAPPED) for building in buildings]
        if name not in self._composed:
            return [*map(_declared(name, self._words), [b.get(name) for b in buildings])]
        cell, made = self._composed[name], self._by_rank[name]
        made |= {b["rank"]: cell(b) for b in buildings if b["rank"] not in made}
        return [made[building["rank"]] for building in buildings]


@cache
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
        "address": lambda building: words.address(building["address"]),
        "action": words.action,
        "reason": words.reason,
        "floor_area_source": words.floor_area_source,
        "measures": words.measures,
        "programmes": programmes,
        "site_findings": site_findings,
        **{name: partial(words.level, column=name) for name in LEVEL_COLUMNS},
    }
    return {name: partial(_text, text) for name, text in texts.items()} | {
        "meets_existing": _unless(
            lambda b: b["risk_class"] == "too_little_known", "meets_existing", words
        ),
        **{name: _unless(itemgetter("blind"), name, words) for name in _CHANCES},
        "rank": lambda b: Cell(b["rank"], _ROUNDED),
        "id": lambda b: Cell(b["id"], LINK, map_link(b["id"])),
        "risk_class": lambda b: class_cell(words.risk_class(b), b["risk_class"]),
        "estimate_low": partial(_score, "score_low", estimated=True),
        "estimate_high": partial(_score, "score_high", estimated=True),
        "engineer_score": partial(_score, "score", estimated=False),
    }


def _text(text: Callable[[Building], str | None], building: Building) -> Cell:
    value = text(building)
    return Cell(value, WRAPPED) if value else BLANK


def _unless(
    is_guess: Callable[[Building], bool], name: str, words: Words
) -> Callable[[Building], Cell]:
    """Where too little is known, the answer is that of the country's stock, not the building's."""
    unknown, cell = Cell(words("terms.unknown"), WRAPPED), _declared(name, words)
    return lambda b: unknown if name in b and is_guess(b) else cell(b.get(name))


def _score(name: str, building: Building, *, estimated: bool) -> Cell:
    """An estimate shows its range and never one score; an engineer's result shows its score."""
    if (building["basis"] == "estimate") != estimated or building[name] is None:
        return BLANK
    if estimated:
        return Cell(round(building[name], 0), _ROUNDED)
    decimals = int(score_decimals(building[name]))
    return Cell(round(building[name], decimals), Style(decimals=decimals, centred=True))


def _declared(name: str, words: Words) -> Callable[[Any], Cell]:
    column = COLUMNS[name]
    number = Style(decimals=column.decimals)

    @cache
    def cell(value: Any) -> Cell:
        if value is None:
            return BLANK
        if column.labels or isinstance(value, bool):
            return Cell(words.term(name, value), WRAPPED)
        if column.decimals is not None:
            return Cell(round(value, column.decimals), number)
        return Cell(value, WRAPPED if isinstance(value, str) else _WHOLE)

    return cell
