import csv
from pathlib import Path

import pyarrow as pa
import pytest

from seisgis.inventory.read.values import labels
from seisgis.inventory.read.values.fields import Habits, read_field
from seisgis.schema.columns import GIVEN
from seisgis.text.typed import Fault, fold
from seisgis.wording import subject


def spellings(name):
    """Model-labelled spellings, as they stand whole in permits and the price registry."""
    with Path(__file__).with_name(f"{name}_spellings.csv").open(encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def test_every_collected_structure_splits_into_its_class():
    for row in spellings("structure"):
        is_earth = row["class"] == "other" and row["spelling"].startswith("土")
        expected = ("earth" if is_earth else row["class"], bool(row["also"]))
        found = labels.parse_structure(fold(row["spelling"]))
        assert (found or ("unknown", False)) == expected, row


def test_every_collected_use_has_its_class():
    for row in spellings("use"):
        assert (labels.parse_use(fold(row["spelling"])) or "unknown") == row["class"], row


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ＲＣ", "rc"),
        ("R.C.", "rc"),
        ("鋼筋混凝土", "rc"),
        ("Light Steel", "light_steel"),
        ("SRC構造", "src"),
    ],
)
def test_structure_as_typed(text, expected):
    assert labels.parse_structure(fold(text)).first == expected


@pytest.mark.parametrize("text", ["B", "R", "S", "4", "非鋼筋混凝土造", "太空合金、磚造"])
def test_codes_and_parts_of_words_are_never_guessed(text):
    assert labels.parse_structure(fold(text)) is Fault.UNRECOGNISED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(第二組)多戶住宅(集合住宅),(H2)(梯廳)", "residential"),
        ("住宅、停車空間、店舖", "mixed"),
        ("住宅/診所/醫院", "essential"),
        ("虛構國小", "school"),
        ("動物醫院", Fault.UNRECOGNISED),
        ("非住宅", Fault.UNRECOGNISED),
        ("飛機庫、樓梯間", Fault.UNRECOGNISED),
    ],
)
def test_lists_of_uses(text, expected):
    assert labels.parse_use(fold(text)) == expected


@pytest.mark.parametrize("lang", ["en", "zh-TW"])
@pytest.mark.parametrize("column", [c for c in GIVEN if c.labels], ids=lambda column: column.name)
def test_our_own_words_read_back(column, lang):
    words = [subject("terms", lang)[column.name][label] for label in column.labels]
    for cells in (words, column.labels):
        found = read_field(column.name, pa.array(cells), Habits())[column.name]
        assert found.values.to_pylist() == list(column.labels)
