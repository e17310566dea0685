import numpy as np
import pytest
import xlsxwriter

from seisgis.errors import SeisgisError, message
from seisgis.tables import priors
from seisgis.tables.priors_file import DRAW_COLUMNS
from tests.evaluate.buildings import building, old_flats, screen

HEADER = "parameter,applies_to,storeys,pre1974,1974-1982,1982-1997,1997-1999,2000+,spread,max,note"


def written(folder, *rows, encoding="utf-8", header=HEADER):
    path = folder / "mine.csv"
    path.write_text("\r\n".join([header, *rows]), encoding=encoding, newline="")
    return path


def test_each_column_of_draws_holds_every_quantile_once():
    for column in {*DRAW_COLUMNS.values(), "cell", "soft", "rooftop", "plan", "elevation"}:
        assert np.array_equal(np.sort(priors.uniform(column)), (np.arange(256) + 0.5) / 256)


def test_a_row_overrides_only_what_it_names(tmp_path):
    rows = [old_flats(), old_flats(storeys=7), building("confined_brick", 2, 1980)]
    shipped = screen(tmp_path, rows)["risk"]
    mine = screen(tmp_path, rows, priors=written(tmp_path, "column_strength,rc,1-5,4,,,,,1.45"))
    assert mine["risk"][0] > 1.5 * shipped[0]
    assert mine["risk"][1:] == shipped[1:]


def test_a_copy_of_the_shipped_file_changes_nothing():
    for name, prior in priors.load(priors.SHIPPED).parameters.items():
        assert np.array_equal(prior.median, priors.load().parameters[name].median)


def test_an_edited_file_is_read_again(tmp_path):
    for fee in (10_000, 20_000):
        found = screen(tmp_path, [old_flats()], priors=written(tmp_path, f"cost_survey,,,{fee}"))
        assert found["cost_ntd"] == [found.findings["unit_costs"]["cost_survey"]] == [fee]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp950", "utf-16"])
def test_a_file_as_a_spreadsheet_saves_it(tmp_path, encoding):
    row = 'Cost_Survey , RC,１~５,"26,000",,,,,,,高雄市許可的報價'
    path = written(tmp_path, row, ",,,,", encoding=encoding)
    assert priors.load(path).median("cost_survey", 0, np.array([5, 6]), 2).tolist() == [
        26000,
        30000,
    ]


def test_an_unknown_structure_takes_the_highest_cost(tmp_path):
    path = written(tmp_path, "cost_per_m2,steel,,9000")
    assert priors.load(path).median("cost_per_m2", np.array([0, -1]), 3, -1).tolist() == [
        5000,
        9000,
    ]


@pytest.mark.parametrize(
    ("row", "told"),
    [
        (
            "colum_area,rc,,1",
            "Row 2: there is no parameter “colum_area”. The nearest are column_area",
        ),
        ("column_area,concrete,,1", "applies_to names “concrete”"),
        ("area_per_person,rc,,30", "residential"),
        ("column_area,rc,1月5日,1", "turned a range into a date"),
        ("column_area,rc,5-1,1", "storeys is “5-1”"),
        ("column_area,rc,,,1", "column pre1974 holds “”"),
        ("column_area,rc,,nan", "needs a number"),
        ("column_area,rc,,-1", "needs a number"),
        ('column_area,rc,,"0,800"', "needs a number"),
        ("p_soft,,,40", "Write 40 % as 0.4"),
        ("dead_load,,,0", "above zero"),
        ("dead_load,,,1.2,,,,,1.3", "cannot have a spread"),
        ("column_area,,,1,,,,,0.3", "90th percentile over the median"),
        ("stock,wood,,0,1", "stock of wood in the era pre1974 is zero"),
        ("p_poor,,,0.7", "add up to more than 1"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, row, told):
    with pytest.raises(SeisgisError) as raised:
        priors.load(written(tmp_path, row))
    assert told in str(raised.value)
    assert "mine.csv" in message(raised.value, "zh-TW")


def test_every_faulty_row_is_told_at_once(tmp_path):
    with pytest.raises(SeisgisError, match=r"(?s)Row 2.*Row 4"):
        priors.load(written(tmp_path, "p_soft,,,2", "p_soft,,,0.2", "p_fair,,,x"))


def test_a_file_that_holds_no_priors(tmp_path):
    with pytest.raises(SeisgisError, match="lacks these columns: applies_to"):
        priors.load(written(tmp_path, header="parameter,value"))
    xlsxwriter.Workbook(tmp_path / "book.xlsx").close()
    with pytest.raises(SeisgisError, match="Save it as CSV"):
        priors.load(tmp_path / "book.xlsx")
    with pytest.raises(SeisgisError, match=r"absent\.csv"):
        priors.load(tmp_path / "absent.csv")
