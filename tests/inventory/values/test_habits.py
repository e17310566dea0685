"""What a cell means does not depend on where in the file the telling rows stand."""

import pytest

from tests.inventory.reading import csv_text, read, saved

MANY = 2100  # more than the rows that are sampled


@pytest.fixture(params=[1, -1], ids=["telling rows last", "telling rows first"])
def column(request, tmp_path):
    """Reads cells as one column of a file, in either order."""

    def values(name, cells):
        rows = [["士林區", cell] for cell in cells[:: request.param]]
        path = saved(tmp_path / "list.csv", csv_text([["town", name], *rows]))
        return read(path)[name][:: request.param]

    return values


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["123,456", *["80"] * MANY, "95,5"], 123.456),
        (["1.234", *["80"] * MANY, "９５，５"], 1234),
        (["1,234", "95,5", *["80"] * MANY, "95.5", "96.5"], 1234),
        ([*["1,234"] * 30, "95,5"], 1234),  # one slip
    ],
)
def test_decimal_commas(column, cells, first):
    assert column("floor_area_m2", cells)[0] == first


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["30622", *[""] * MANY, "840622", "660100"], None),  # 1914, or Excel's 1983
        (["30622", "840622", *[""] * MANY, "0660100"], 1983),
        (["30622", *[""] * MANY, "34872"], 1983),
    ],
)
def test_lost_zeros(column, cells, first):
    assert column("year_built", cells)[0] == first


def test_zero_is_an_id_only_if_one_row_has_it(column):
    others = [f"A{n}" for n in range(MANY)]
    assert column("id", ["0", *others]) == ["0", *others]
    assert column("id", ["0", *others, "0"]) == [None, *others, None]


def test_words_for_no_id_are_no_id(column):
    assert column("id", ["無", "待編", "同上", "#REF!", "無線1"]) == [None] * 4 + ["無線1"]
