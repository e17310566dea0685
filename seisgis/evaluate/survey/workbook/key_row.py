"""Tell the columns of the form from a user's own, by the row of keys under the headings."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.schema.kinds import plain
from seisgis.evaluate.survey.workbook import layout
from seisgis.wording import LANGUAGES

_MISTYPED_LIKENESS = 0.85


@cache
def _known_keys() -> frozenset[str]:
    return frozenset(column.key for sheet in layout.sheets() for column in sheet.columns)


def is_key_row(texts: Sequence[str]) -> bool:
    return layout.ID in texts and any("." in text and text in _known_keys() for text in texts)


def key_columns(
    texts: Sequence[str], headings: Sequence[object], place: str, *, is_format_1: bool
) -> dict[str, int]:
    """Each key's column. One of ours that has lost its key must not pass for the user's own."""
    keys: dict[str, int] = {}
    for at, text in enumerate(texts):
        if text in _known_keys() and keys.setdefault(text, at) != at:
            raise SeisgisError("survey.repeated_key", file=place, key=text)
    sheet = max(
        layout.sheets(), key=lambda each: sum(column.key in keys for column in each.columns)
    )
    absent = [column for column in sheet.columns if column.key not in keys]
    if is_format_1:
        absent = [column for column in absent if not column.key.endswith(layout.COLUMNS_SINCE_2)]
    headed = {plain(layout.heading(each, lang)): each.key for each in absent for lang in LANGUAGES}
    for text, heading in zip(texts, headings, strict=True):
        if text not in keys:
            nearest = get_close_matches(text, set(headed.values()), 1, _MISTYPED_LIKENESS)
            if key := headed.get(plain(heading)) or "".join(nearest):
                raise SeisgisError("survey.lost_key", file=place, key=key)
    return keys
