"""The values that fill a card's placeholders and the map's table, rounded as they are shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.arrays import Floats, Mask
from seisgis.publish.facts import Facts, encoded
from seisgis.publish.phrasing import Words, scores_as_shown
from seisgis.publish.row_groups import CHOSEN
from seisgis.schema.columns import DAMAGE_STATES, LEVEL_COLUMNS
from seisgis.schema.stored import cause_in_words
from seisgis.tables.code_tables import fault_groups
from seisgis.text.dates import ROC_OFFSET
from seisgis.wording import Language, say

_TEXTS = ("id", "name", "address", "source_rows", "note")
_NAMES = ("county", "town", "village", "stage", "evaluated_on", "case_due")
_YEARS = ("year_built", "permit_year")
_TERMS = (
    *("soft_storey", "arcade", "rooftop_addition", "meets_new", "meets_existing", "funded"),
    *("located_by", "basin_zone", "site_class", "structure", "use", "form", "ownership"),
    *("hazard_tag", "detailed_result", "status", "basis", "grade", "next_fact"),
    *("use_group", "risk_class", "action", "liquefaction", "pounding", "intensity"),
    *("nearby_era", "nearby_structure", "case_step", *LEVEL_COLUMNS),
    *("provisional_class", "class_before"),
)
_DECIMALS = {
    **dict.fromkeys(("rank", "rank_before", "top_percent"), 0),
    **dict.fromkeys(("storeys", "floor_area_m2", "floor_area_used_m2", "vs30_m_s"), 0),
    **dict.fromkeys(("cost_ntd", "slope_percent", "add_strength_x_tf", "add_strength_y_tf"), 0),
    "city_cost_ntd": 0,
    **dict.fromkeys(("risk", "height_m", "fault_km"), 1),
    **dict.fromkeys(("SDS", "SD1", "pga_g"), 2),
    **dict.fromkeys(("lon", "lat"), 6),
}
_SHARES = ("over_30", "over_45", "over_60")
_DAMAGE = (*DAMAGE_STATES, "p_collapse", "loss_ntd", "injuries", "deaths")


@dataclass(frozen=True)
class Rounded:
    """Numbers as whole multiples of their last decimal, so that Python and the page print alike."""

    units: Floats  # NaN for unknown
    decimals: int
    spare_decimals: int = 0  # of `decimals`, those that are shown only when they are not zero
    never_zero: bool = False  # a small chance is shown as "<1", since "0" would promise safety

    @classmethod
    def of(cls, numbers: Floats, decimals: int = 0, *, never_zero: bool = False) -> "Rounded":
        units = numbers * 10.0**decimals
        units[np.isinf(units)] = np.nan
        return cls(np.rint(units, out=units), decimals, never_zero=never_zero)


Value: TypeAlias = Rounded | pa.Array


def values_of(facts: Facts, edition: str, lang: Language) -> dict[str, Value]:
    """Every value by its placeholder."""
    table = _without_guesses(facts)
    term = Words(lang).term
    chosen = [name for name in table.column_names if name.startswith(CHOSEN)]
    values: dict[str, Value] = {name: arrays.texts(table, name) for name in (*_TEXTS, *chosen)}
    values |= {name: encoded(table, name) for name in _NAMES}
    values |= {name: _worded(table, name, partial(_year, lang=lang)) for name in _YEARS}
    values |= {name: _worded(table, name, partial(term, name)) for name in _TERMS}
    values |= {name: Rounded.of(facts.number(name), places) for name, places in _DECIMALS.items()}
    values["fault_group"] = _worded(table, "fault_group", partial(_faults, edition, lang=lang))
    values["cause"] = _worded(table, "cause", partial(cause_in_words, lang=lang))
    values["change"] = _worded(table, "change", lambda name: say(f"changes.change.{name}", lang))
    values["year_number"] = Rounded.of(facts.number("year_built"))
    return values | _verdicts(facts, values, lang) | _scores(facts) | _rough_figures(Facts(table))


def with_overdue(buildings: pa.Table, as_of: str) -> pa.Table:
    """The table with `is_overdue`: whether a case's deadline had passed on that day."""
    return arrays.with_columns(
        buildings, is_overdue=pc.less(arrays.texts(buildings, "case_due"), as_of)
    )


def is_overdue(facts: Facts) -> Mask:
    return facts.true("is_overdue") if facts.known("case_due").any() else ~facts.every


def is_known(value: Value) -> Mask:
    return ~np.isnan(value.units) if isinstance(value, Rounded) else arrays.is_valid(value)


def shown(value: Value, row: int) -> str:
    if not isinstance(value, Rounded):
        return value[row].as_py()
    sign, units = ("<", 1) if value.never_zero and not value.units[row] else ("", value.units[row])
    text = f"{sign}{units / 10**value.decimals + 0.0:,.{value.decimals}f}"
    kept = len(text) - value.spare_decimals
    return text[:kept] + text[kept:].rstrip("0")


def _without_guesses(facts: Facts) -> pa.Table:
    """Blank the figures that could make a building look safe on no evidence."""
    hidden = dict.fromkeys(LEVEL_COLUMNS, ~facts.rated) | dict.fromkeys(_DAMAGE, facts.blind)
    blanked = {
        name: facts.table[name].take(pa.array(np.arange(len(rows)), mask=rows))
        for name, rows in hidden.items()
        if name in facts.table.column_names and rows.any()
    }
    return arrays.with_columns(facts.table, **blanked)


def _verdicts(facts: Facts, values: Mapping[str, Value], lang: Language) -> dict[str, Value]:
    """The class and the next step, where their codes alone would mislead."""
    gone = {"terms.status.demolished": ~facts.standing}
    steps = {
        "phrases.step.red_tag": facts.must_stop_use,
        **{
            f"phrases.step.{flag}": facts.flagged(flag) & facts.among("action", "complete_record")
            for flag in ("check_retrofit_date", "check_tag_lifted")
        },
    }
    return {
        "risk_class": _reworded(values["risk_class"], gone, lang),
        "action": _reworded(values["action"], steps | gone, lang),
    }


def _reworded(labels: pa.Array, cases: Mapping[str, Mask], lang: Language) -> pa.Array:
    words, codes = labels.dictionary.to_pylist(), arrays.filled(labels.indices)
    for key, rows in cases.items():
        codes = np.where(rows, len(words), codes)
        words.append(say(key, lang))
    return arrays.labelled(codes, words)


def _scores(facts: Facts) -> dict[str, Value]:
    """An estimate has a range and an engineer has a score. Neither is ever given the other."""
    estimated = facts.estimated

    def only(rows: Mask, column: str, decimals: int) -> Rounded:
        return Rounded.of(np.where(rows, facts.number(column), np.nan), decimals)

    score = np.where(estimated, np.nan, facts.number("score"))
    scored = np.isfinite(score)
    score[scored] = scores_as_shown(score[scored])
    return {
        "score": replace(Rounded.of(score, 9), spare_decimals=7),
        "score_low": only(estimated, "score_low", 0),
        "score_high": only(estimated, "score_high", 0),
    }


def _rough_figures(facts: Facts) -> dict[str, Value]:
    small = partial(Rounded.of, never_zero=True)
    return {
        **{name: small(100 * facts.number(name)) for name in _SHARES + DAMAGE_STATES},
        "p_before_2000": Rounded.of(100 * facts.number("p_before_2000")),
        "p_collapse": small(100 * facts.number("p_collapse"), 1),
        "injuries": small(facts.number("injuries"), 2),
        "deaths": small(facts.number("deaths"), 2),
        "people": Rounded.of(np.ceil(facts.number("people"))),
        "rough_cost_ntd": _three_figures(facts.number("cost_ntd")),
        "rough_city_cost_ntd": _three_figures(facts.number("city_cost_ntd")),
        "loss_ntd": _three_figures(facts.number("loss_ntd")),
    }


def _three_figures(numbers: Floats) -> Rounded:
    step = 10 ** (np.floor(np.log10(np.maximum(numbers, 100))) - 2)
    return Rounded.of(np.floor(numbers / step + 0.5) * step)  # a half goes up, as on paper


def _worded(table: pa.Table, name: str, word: Callable[[Any], str]) -> pa.DictionaryArray:
    column = encoded(table, name)
    words = pa.array([word(label) for label in column.dictionary.to_pylist()], pa.string())
    return pa.DictionaryArray.from_arrays(column.indices, words, safe=False)


def _faults(edition: str, name: str, *, lang: Language) -> str:
    group = next(group for group in fault_groups(edition) if group.name == name)
    own_names = [english for english in group.english if not english.startswith("Branch of")]
    names = own_names if lang == "en" else [f"{prefix}斷層" for prefix in group.name_prefixes]
    return Words(lang).listed(list(dict.fromkeys(names)))


def _year(year: int, *, lang: Language) -> str:
    if year <= ROC_OFFSET:
        return str(year)
    return say("card.year", lang, year=year, roc=year - ROC_OFFSET)
