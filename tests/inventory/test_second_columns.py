from tests.inventory.reading import read, saved

LIST = """行政區,構造種類,主要建材,地上層數,地上層數
士林區,RC,鋼筋混凝土造,5,12
士林區,,磚造、木造,,2
士林區,RC,,3,
"""


def test_a_second_column_fills_gaps_and_its_contradictions_are_reported(tmp_path):
    found = read(saved(tmp_path / "list.csv", LIST))
    assert (found["structure"], found["storeys"]) == (["rc", "brick", "rc"], [5, 2, 3])
    assert found.flags == [[], ["mixed_structure"], []]
    assert (found.codes, found.problems["row"].to_pylist()) == (["columns_disagree"], [2])


def test_a_named_column_is_read_alone(tmp_path):
    found = read(saved(tmp_path / "list.csv", LIST), column={"storeys": "地上層數"})
    assert (found["storeys"], found.codes) == ([5, None, 3], [])


def test_a_date_from_a_second_column_keeps_its_day(tmp_path):
    text = "行政區,竣工日期,竣工日期\n士林區,1980,\n士林區,1990,1990-03-04\n士林區,,1995-06-22\n"
    found = read(saved(tmp_path / "list.csv", text))
    assert found["year_built"] == [1980, 1990, 1995]
    assert found["built_on"] == [None, None, 19950622]
