"""Where the register meets the records: one city, with a building for each way of meeting."""

from datetime import date

import pytest

from seisgis.cases import dossier, events, importing, period, register
from seisgis.cases.documents.letters import issue_letters
from seisgis.errors import SeisgisError
from seisgis.publish.catalogue import Catalogue
from tests.register.project import add, building, run, states, write

RECORDS = (
    "id,hazard_tag,official_score,detailed_result,status,evaluated_on",
    "A0,紅單,,,,2025-06-01",
    "A1,紅單,,,,2025-06-01",
    "A2,,,fail,,2025-06",
    "A4,解除列管,,,,2025-06-01",
    "A5,紅單,,,,2025-02-01",
    "A6,,52,,retrofitted,2025-06-01",
    "A7,,52,,,2025-03-20",
    "A8,,70,,,2025-06-01",
    "A9,紅單,20,,,2025-06-01",
    "A10,,,,demolished,2025-06-01",
)
EVENTS = {
    "A0": [("declined", "03-01")],
    "A1": [("listed", "03-01"), ("closed", "04-01")],
    "A2": [("listed", "03-01"), ("retrofitted", "04-01")],
    "A3": [("tagged", "03-01", "紅單"), ("notified", "03-01"), ("demolished", "05-01")],
    "A4": [("listed", "03-01"), ("closed", "04-01")],
    "A5": [("declined", "03-01")],
    "A6": [("listed", "03-01"), ("closed", "04-01")],
    "A7": [("notified", "03-01")],
    "A8": [("listed", "03-01"), ("scored", "06-01", "70"), ("closed", "06-01")],
    "A9": [("note", "03-01")],
    "A10": [("listed", "03-01"), ("closed", "04-01")],
}


@pytest.fixture(scope="module")
def met(tmp_path_factory):
    out = tmp_path_factory.mktemp("met") / "results"
    records = write(out.parent / "records.csv", *RECORDS)
    run(out, [building(n, tag="黃單" * (n in (4, 10))) for n in range(11)], records=records)
    for id, history in EVENTS.items():
        for event, day, *value in history:
            add(out, id, event, f"2025-{day}", *value)
    return out, run(out, records=records, budget=1e10)


def test_a_dated_finding_in_the_records_counts_as_the_same_event_would(met):
    out, results = met
    assert states(out) == {
        "A0": (True, "declined", None),
        "A1": (True, "tagged", None),
        "A2": (True, "detailed", None),
        "A3": (False, "demolished", None),  # no one lifts the tag of a building that is gone
        "A4": (False, "closed", None),
        "A5": (True, "declined", None),
        "A6": (False, "closed", None),  # the score is from before the retrofit beside it
        "A7": (True, "notified", "2025-04-30"),
        "A8": (False, "closed", None),  # the record repeats what the register has
        "A10": (False, "closed", None),
    }
    assert {id: row["case_step"] for id, row in results.items() if row["case_step"]} == {
        id: step for id, (_, step, _) in states(out).items()
    }
    assert states(out, "2025-05-31")["A4"][0]
    assert register.due(out)["id"].to_pylist() == ["A7"]


def test_a_later_tag_in_the_records_is_funded_though_the_owner_once_declined(met):
    assert (met[1]["A0"]["funded"], met[1]["A5"]["funded"]) == (True, False)


def test_the_period_counts_the_turns_but_no_events_of_other_files(met):
    june = period.report(met[0], date(2025, 6, 1), date(2025, 6, 30)).as_json()
    assert june["buildings"]["added"] == ["A1", "A2"]
    assert sorted(june["buildings"]["closed"]) == ["A10", "A4", "A8"]
    assert (june["opening"], june["closing"]) == (6, 5)
    assert june["events"] == {"scored": 1, "closed": 1}


def test_an_owner_can_be_told_of_a_tag_that_came_after_the_case_ended(met, tmp_path):
    assert issue_letters(met[0], ["A1", "A2"], tmp_path, kind="reminder").ids == ["A1", "A2"]


def test_the_owner_of_a_tagged_building_is_not_told_of_no_concern(met):
    sheet = dossier.of(met[0], Catalogue(met[0] / "latest"), "A9").owner_sheet("en")
    finding = " ".join(text for _, text in sheet["finding"])
    assert "R of 20" in finding
    assert "does not settle" in finding
    assert "No concern" not in finding


@pytest.mark.parametrize(
    "value", ["否", "部分拆除", "施工中", "未完成", "預計116年", "No", "partly"]
)
@pytest.mark.parametrize("event", ["retrofitted", "demolished"])
def test_unfinished_work_clears_nothing(event, value):
    with pytest.raises(SeisgisError) as raised:
        events.typed("A0", event, value=value)
    assert raised.value.code == "cases.unfinished"
    assert events.typed("A0", event, value="擴柱、中央補助").value == "擴柱、中央補助"


@pytest.mark.parametrize("headings", ["id,score,basis", "建物編號,危險度 R,risk_class"])
def test_an_estimate_cannot_be_imported_as_a_score(met, tmp_path, headings):
    with pytest.raises(SeisgisError) as raised:
        importing.import_file(met[0], write(tmp_path / "list.csv", headings, "A3,22,x"))
    assert raised.value.code == "cases.import.estimates"


def test_a_retrofit_from_before_the_building_is_pointed_out(met, tmp_path):
    rows = ("A9,retrofitted,1994-12-31", "A9,retrofitted,1995-01-01")  # it is of 1995
    plan = importing.import_file(
        met[0], write(tmp_path / "e.csv", "id,event,on", *rows), dry_run=True
    )
    assert [notice.code for notice in plan.notices] == ["cases.before_built"]
    assert register.due(met[0], date.max)["id"].to_pylist() == ["A7"]


@pytest.mark.parametrize("headings", ["id,類別,value", "建物編號,日期,結果"])
def test_a_tag_with_no_event_is_not_kept_as_a_note(met, tmp_path, headings):
    with pytest.raises(SeisgisError) as raised:
        importing.import_file(met[0], write(tmp_path / "e.csv", headings, "A7,2025-04-02,紅單"))
    assert raised.value.code == "cases.import.no_event"
