"""How a file writes its values, where one cell alone could be read in two ways."""

from collections.abc import Mapping

import pyarrow as pa

from seisgis.inventory import headings
from seisgis.inventory.values.cells import as_text
from seisgis.inventory.values.dates import has_lost_zeros
from seisgis.inventory.values.fields import DATES, MEASURES, Habits
from seisgis.inventory.values.numbers import uses_decimal_comma
from seisgis.inventory.values.text import LONGEST_VALUE, fold


def habits_of(
    sample: pa.Table, columns: Mapping[str, str], codes: Mapping[str, Mapping[str, str]]
) -> dict[str, Habits]:
    """For each field, judged by its heading and the first rows."""

    def typed(name: str) -> list[str]:
        cells = as_text(sample[columns[name]]).drop_null().unique().to_pylist()
        return [fold(cell[:LONGEST_VALUE]) for cell in cells]

    def scale(name: str) -> float:
        units = MEASURES[name].units if name in MEASURES else {}
        return units.get(headings.unit_of(columns[name]) or "", 1.0)

    numeric = [name for name in columns if name in (*MEASURES, "x", "y")]
    as_typed = [name for name in numeric if not pa.types.is_floating(sample[columns[name]].type)]
    decimal_comma = uses_decimal_comma(value for name in as_typed for value in typed(name))
    ids = as_text(sample[columns["id"]]).to_pylist() if "id" in columns else []
    return {
        name: Habits(
            scale=scale(name),
            decimal_comma=decimal_comma,
            zeros_lost=name in DATES and has_lost_zeros(typed(name)),
            zero_is_blank=ids.count("0") > 1,
            codes=codes.get(name, {}),
        )
        for name in columns
    }
