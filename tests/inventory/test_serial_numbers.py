import pytest

from tests.inventory.reading import csv_text, read, saved


def listed(path, numbers, street, heading="編號"):
    rows = [[number, f"士林區{street}{door}號"] for door, number in enumerate(numbers, 1)]
    return saved(path, csv_text([[heading, "地址"], *rows]))


def test_lists_that_were_numbered_and_then_sorted(tmp_path):
    found = read(
        listed(tmp_path / "a.csv", [4, 3, 1, 2], "試驗路"),
        listed(tmp_path / "b.csv", [3, 2, 1], "虛構街"),
    )
    assert "id" not in found.rows.column_names
    assert found.codes == ["serial_numbers"] * 2


@pytest.mark.parametrize("numbers", [[1, 2, 3, 1, 2], [1, 1, 2, 2, 3]])
def test_numbers_that_start_again_within_one_list(tmp_path, numbers):
    path = listed(tmp_path / "a.csv", numbers, "試驗路")
    assert "id" not in read(path).rows.column_names
    assert read(path).codes == ["serial_numbers"]
    assert read(path, column={"id": "編號"})["id"] == list(map(str, numbers))


@pytest.mark.parametrize(
    ("numbers", "heading"), [([1, 1, 2, 3], "編號"), ([1, 1, 2, 2, 3], "建物編號")]
)
def test_a_building_may_have_a_row_for_each_door(tmp_path, numbers, heading):
    found = read(listed(tmp_path / "a.csv", numbers, "試驗路", heading))
    assert (found["id"], found.codes) == (list(map(str, numbers)), [])
