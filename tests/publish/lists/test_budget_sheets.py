import pandas as pd

from seisgis.publish.lists import building_sheets
from tests.publish.full_city import full_city  # noqa: F401
from tests.publish.lists.test_workbooks import read, table
from tests.publish.publishing import computed
from tests.publish.small_town import buildings_of

# ruff: noqa: F811 (the fixture)


def test_the_funded_list_is_whole_when_the_others_are_cut(full_city, monkeypatch):
    monkeypatch.setattr(building_sheets, "LONGEST_LIST", 10)
    monkeypatch.setattr(building_sheets, "ROWS_IN_OTHER_LISTS", 20)
    lists = computed(building_sheets.shortlists_for_sheets, full_city)
    assert len(lists["funded"].buildings) == buildings_of(full_city).funded.sum() > 20
    assert len(lists["preliminary_evaluation"].buildings) < 10


def test_the_funded_sheet_has_coordinates_and_scores_as_an_engineer_gave_them(full_city):
    funded = table(read(full_city / "priorities.xlsx")["納入預算"]).set_index("建物編號")
    assert funded.loc["JUST-OVER", ["經度", "緯度", "技師評分 R"]].tolist() == [
        120.3101,
        23.0381,
        30.004,
    ]


def test_the_estimate_sheet_multiplies_out(full_city):
    lines = table(read(full_city / "priorities.xlsx")["概算表"])
    priced = lines[lines["單價"] != ""]
    assert len(priced) > 5
    for budget in ("預算減半", "本案預算", "預算加倍"):
        product = priced["單價"].astype(float) * priced[f"{budget}：預估辦理棟數"]
        assert product.round().tolist() == priced[f"{budget}：預估總經費"].tolist()


def test_every_row_of_an_invented_citys_csv_says_so(full_city):
    assert pd.read_csv(full_city / "priorities.csv").invented.str.contains("虛構").all()
