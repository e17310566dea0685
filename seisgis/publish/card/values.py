"""The values that fill a card's placeholders and the map's table, rounded as they are shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis import arrays
from seisgis.arrays import Floats, Mask
from seisgis.publish.card.facts import CHOSEN, Facts
from seisgis.publish.phrasing import Words
from seisgis.stored import cause_in_words
from seisgis.wording import Language, say

ROC_EPOCH = 1911

_TEXTS = ("id", "name", "address", "source_rows", "note")
_NAMES = ("county", "town", "village", "fault_group", "stage", "evaluated_on")
_YEARS = ("year_built", "permit_year")
_YES_NO = ("soft_storey", "arcade", "rooftop_addition", "meets_new", "meets_existing", "funded")
_TERMS = {
    **{
        name: name
        for name in (
            *("located_by", "basin_zone", "site_class", "structure", "use", "form", "ownership"),
            *("hazard_tag", "detailed_result", "status", "basis", "grade", "next_fact"),
            *("use_group", "risk_class", "action", "liquefaction", "pounding", "intensity"),
        )
    },
    **dict.fromkeys(("level_frequent", "level_475", "level_2500"), "level"),
    **dict.fromkeys(("provisional_class", "class_before"), "risk_class"),
}
_DECIMALS = {
    **dict.fromkeys(("rank", "rank_before", "storeys", "floor_area_used_m2", "vs30_m_s"), 0),
    **dict.fromkeys(("cost_ntd", "slope_percent", "add_strength_x_tf", "add_strength_y_tf"), 0),
    **dict.fromkeys(("risk", "height_m", "fault_km"), 1),
    **dict.fromkeys(("SDS", "SD1", "pga_g"), 2),
    **dict.fromkeys(("lon", "lat"), 6),
}
_SHARES = ("over_30", "over_45", "over_60")
_CHANCES = ("p_none", "p_slight", "p_moderate", "p_extensive", "p_complete")


@dataclass(frozen=True)
class Rounded:
    """Numbers as whole multiples of their last decimal, so that Python and the page print alike."""

    units: Floats  # NaN for unknown
    decimals: int

    @classmethod
    def of(cls, numbers: Floats, decimals: int = 0) -> "Rounded":
        finite = np.where(np.isfinite(numbers), numbers, np.nan)
        return cls(np.rint(finite * 10**decimals), decimals)


Value = Rounded | pa.Array


def values_of(facts: Facts, lang: Language) -> dict[str, Value]:
    """Every value by its placeholder."""
    table = facts.table
    chosen = [name for name in table.column_names if name.startswith(CHOSEN)]
    values: dict[str, Value] = {name: arrays.texts(table, name) for name in (*_TEXTS, *chosen)}
    values |= {name: _column(table, name).dictionary_encode() for name in _NAMES}
    values |= {name: _worded(table, name, partial(_year, lang=lang)) for name in _YEARS}
    values |= {name: _worded(table, name, partial(_yes_or_no, lang=lang)) for name in _YES_NO}
    values |= {
        name: _worded(table, name, partial(_term, group, lang=lang))
        for name, group in _TERMS.items()
    }
    values |= {name: Rounded.of(facts.number(name), places) for name, places in _DECIMALS.items()}
    values |= {name: Rounded.of(100 * facts.number(name)) for name in _SHARES + _CHANCES}
    values["measures"] = _worded(table, "measures", partial(_measures, lang=lang))
    values["cause"] = _worded(table, "cause", partial(cause_in_words, lang=lang))
    return values | _scores(facts) | _rough_figures(facts)


def is_known(value: Value) -> Mask:
    return ~np.isnan(value.units) if isinstance(value, Rounded) else arrays.mask(value.is_valid())


def shown(value: Value, row: int) -> str:
    if isinstance(value, Rounded):
        return f"{value.units[row] / 10**value.decimals + 0.0:,.{value.decimals}f}"
    return value[row].as_py()


def _scores(facts: Facts) -> dict[str, Value]:
    """An estimate has a range and an engineer has a score. Neither is ever given the other."""
    estimated = facts.estimated

    def only(rows: Mask, column: str, decimals: int) -> Rounded:
        return Rounded.of(np.where(rows, facts.number(column), np.nan), decimals)

    return {
        "score": only(~estimated, "score", 2),
        "score_low": only(estimated, "score_low", 0),
        "score_high": only(estimated, "score_high", 0),
    }


def _rough_figures(facts: Facts) -> dict[str, Value]:
    return {
        "people": Rounded.of(np.ceil(facts.number("people"))),
        "p_collapse": Rounded.of(100 * facts.number("p_collapse"), 1),
        "rough_cost_ntd": _three_figures(facts.number("cost_ntd")),
        "loss_ntd": _three_figures(facts.number("loss_ntd")),
        "injuries": Rounded.of(facts.number("injuries"), 2),
        "deaths": Rounded.of(facts.number("deaths"), 2),
    }


def _three_figures(numbers: Floats) -> Rounded:
    step = 10 ** (np.floor(np.log10(np.maximum(numbers, 100))) - 2)
    return Rounded.of(np.rint(numbers / step) * step)


def _column(table: pa.Table, name: str) -> pa.Array:
    return arrays.single(table[name]) if name in table.column_names else arrays.texts(table, name)


def _worded(table: pa.Table, name: str, word: Callable[[Any], str]) -> pa.DictionaryArray:
    encoded = _column(table, name).dictionary_encode()
    words = pa.array([word(label) for label in encoded.dictionary.to_pylist()], pa.string())
    return pa.DictionaryArray.from_arrays(encoded.indices, words, safe=False)


def _term(group: str, label: object, *, lang: Language) -> str:
    return say(f"terms.{group}.{label}", lang)


def _measures(codes: str, *, lang: Language) -> str:
    words = Words(lang)
    return words.clauses([words(f"measures.{code}") for code in codes.split(";") if code])


def _yes_or_no(holds: bool, *, lang: Language) -> str:
    return say("terms.yes" if holds else "terms.no", lang)


def _year(year: int, *, lang: Language) -> str:
    if year <= ROC_EPOCH:
        return str(year)
    return say("card.year", lang, year=year, roc=year - ROC_EPOCH)
