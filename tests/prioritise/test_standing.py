"""The one rule for evidence: cases from the method's page, and properties over random histories."""

import json
import random
from pathlib import Path

import pytest

import seisgis
from seisgis.schema.columns import ACTIONS, RISK_CLASSES
from tests.inventory.placing_helpers import write_table

CASES = Path(__file__).with_name("verdicts")
FLATS = {"structure": "rc", "storeys": 5, "year_built": 1980, "floor_area_m2": 900}
STANDING = ("hazard_tag", "status", "detailed_result", "official_score")
VERDICT = (*STANDING, "basis", "score", "risk", "risk_class", "action", "rank", "cost_ntd")
SHORT = {
    "fail": {"detailed_result": "fail"},
    "pass": {"detailed_result": "pass"},
    "red": {"hazard_tag": "紅單"},
    "yellow": {"hazard_tag": "黃單"},
    "sand": {"hazard_tag": "海砂屋"},
    "lift": {"hazard_tag": "解除列管"},
    "lift_red": {"hazard_tag": "紅單解除"},
    **{status: {"status": status} for status in ("retrofitted", "demolished", "standing")},
}


def row(text):
    """Such as "2024-04-05 fail R72": a date or "-", then what was found."""
    date, *words = text.split()
    found = {"evaluated_on": "" if date == "-" else date}
    for word in words:
        found |= SHORT.get(word) or {"official_score": word[1:]}
    return found


def screen(folder, buildings, rows, **settings):
    """`rows` holds (route, id, row). Gives each building's results and its problems' codes."""
    folder.mkdir(exist_ok=True)
    place = {"lon": 121.607, "lat": 23.99}

    def of(route):
        return [{"id": id} | found for by, id, found in rows if by == route]

    inventory = [{"id": id} | place | facts for id, facts in buildings.items()]
    inventory += [each | place for each in of("inventory")]
    for route in ("join", "records"):
        if of(route):
            settings[route] = write_table(folder / f"{route}.csv", of(route))
    result = seisgis.screen(write_table(folder / "inventory.csv", inventory), **settings)
    table = result.buildings.drop(columns="geometry").astype(object)
    found = table.where(table.notna(), None).set_index("id").to_dict("index")
    codes = result.problems.groupby("id")["code"].agg(set)
    return {id: each | {"codes": codes.get(id, set())} for id, each in found.items()}


# Rows of the inventory, rows of the records, the action, and a flag or a problem that must show.
HISTORIES = [
    (["2010 fail", "2022 pass"], [], "none", None),
    (["2022 pass"], ["2010 fail"], "none", None),
    ([], ["2010 pass", "2022 fail"], "retrofit", "failed_after_clearing"),
    ([], ["2012 retrofitted", "2024 R45"], "detailed_evaluation", "failed_after_clearing"),
    ([], ["2010 fail", "2012 retrofitted", "2024 R45"], "detailed_evaluation", None),
    ([], ["2010 R70", "2012 retrofitted", "2024 fail", "2025 retrofitted"], "none", None),
    ([], ["2010 R70", "2022 R25"], "none", None),
    ([], ["2010 fail", "2022 R25"], "retrofit", None),
    (["2012 R70 fail retrofitted"], [], "none", None),
    (["- R70", "- retrofitted"], [], "none", None),
    (["- retrofitted"], ["2024 fail"], "complete_record", "check_retrofit_date"),
    ([], ["2024-04-05 retrofitted", "2024-04-05 R45"], "complete_record", "order_unknown"),
    ([], ["2024 retrofitted", "2024-04-05 fail"], "complete_record", "check_retrofit_date"),
    (["- fail"], ["2012 retrofitted"], "complete_record", "check_retrofit_date"),
    (["- fail"], ["2010 fail", "2012 retrofitted"], "none", None),
    (["- fail"], ["- pass"], "none", None),
    (["- retrofitted"], ["- fail"], "retrofit", "failed_after_clearing"),
    (["2024 fail"], ["- pass"], "retrofit", "order_unknown"),
    ([], ["2024-04-05 fail", "2024-04-05 pass"], "retrofit", "order_unknown"),
    ([], ["- fail", "- pass"], "retrofit", "order_unknown"),
    (["- R70"], ["2024 R20"], "retrofit", "records_disagree"),
    ([], ["2020 red", "2022 R10"], "retrofit", "raised_by_tag"),
    ([], ["2020 red", "2022 yellow"], "retrofit", None),
    ([], ["2020 red", "2022 pass"], "complete_record", "check_tag_lifted"),
    ([], ["2020 red", "2022 retrofitted", "2024 yellow"], "retrofit", None),
    ([], ["2020 red", "2022 retrofitted", "2023 lift"], "none", None),
    ([], ["2020 red", "2021 yellow", "2022 lift_red"], "detailed_evaluation", None),
    (["- red retrofitted"], [], "retrofit", "order_unknown"),
    (["- red"], ["2012 retrofitted"], "retrofit", "order_unknown"),
    (["2024 red"], ["- lift"], "preliminary_evaluation", None),
    (["- red"], ["2024 lift"], "preliminary_evaluation", None),
    (["2024 red"], ["2020 lift"], "retrofit", None),
    (["2020 red", "2024 lift"], [], "preliminary_evaluation", None),
    (["- red", "- lift"], [], "retrofit", "rows_disagree"),
    ([], ["2024 red", "2025 demolished"], "none", None),
    ([], ["2010 demolished", "2024 red"], "retrofit", "found_after_demolition"),
    (["2010 demolished"], ["2024 red"], "retrofit", "found_after_demolition"),
    (["2015 standing"], ["- demolished"], "none", None),
]


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    rows = [
        (route, f"H{n}", row(text))
        for n, history in enumerate(HISTORIES)
        for route, texts in zip(("inventory", "records"), history, strict=False)
        for text in texts
    ]
    buildings = {f"H{n}": FLATS for n in range(len(HISTORIES))}
    return screen(tmp_path_factory.mktemp("histories"), buildings, rows)


@pytest.mark.parametrize("number", range(len(HISTORIES)), ids=lambda n: str(HISTORIES[n][:2]))
def test_a_history_gives_its_action_and_says_why(histories, number):
    *_, action, reason = HISTORIES[number]
    found = histories[f"H{number}"]
    assert found["action"] == action
    if reason:
        assert reason in {*found["flags"].split(";"), *found["codes"]}
    else:
        assert not found["codes"]
    assert (found["cost_ntd"] == 0) == (action in ("none", "complete_record"))


def test_a_tag_with_a_later_retrofit_keeps_its_class_and_place(tmp_path):
    rows = [("records", id, row("2020 yellow")) for id in "AB"]
    rows += [("records", "A", row("2022 retrofitted")), ("records", "C", row("2020 R59"))]
    a, b, c = (screen(tmp_path, dict.fromkeys("ABC", FLATS), rows)[id] for id in "ABC")
    assert (a["risk_class"], a["priority"]) == (b["risk_class"], b["priority"])
    assert [each["rank"] for each in (a, b, c)] == [1, 2, 3]
    assert (a["meets_existing"], a["meets_new"]) == (False, False)


def test_the_school_that_was_retrofitted_and_then_red_tagged_comes_first():
    found = seisgis.screen(CASES / "tagged.csv", records=CASES / "tagged-records.csv").buildings
    assert found[["id", "risk_class", "action"]].head(2).to_numpy().tolist() == [
        ["school", "very_high", "retrofit"],
        ["flats", "very_high", "retrofit"],
    ]


# The survey's R is 26.25, and it finds an extremely weak storey.
@pytest.mark.parametrize(
    ("surveyed_on", "record", "basis", "action"),
    [
        (None, "- standing", "survey", "detailed_evaluation"),
        ("2020", "2010 R70", "survey", "detailed_evaluation"),
        ("2020", "2024 R70", "official", "retrofit"),
        (None, "2010 R70", "official", "retrofit"),
        ("2020", "2024 R20", "official", "detailed_evaluation"),
        ("2020", "2024 pass", "detailed", "none"),
        ("2020", "2024 retrofitted", "survey", "none"),
        ("2020", "2012 retrofitted", "survey", "detailed_evaluation"),
        (None, "- retrofitted", "survey", "complete_record"),
    ],
)
def test_a_survey_is_evidence_like_any_other(tmp_path, surveyed_on, record, basis, action):
    survey = json.loads((CASES / "soft-surveys.json").read_text("utf-8"))[0]
    path = tmp_path / "surveys.json"
    path.write_text(json.dumps(survey | {"evaluated_on": surveyed_on}), "utf-8")
    rows = [("records", "softie", row(record))]
    found = screen(tmp_path, {"softie": FLATS}, rows, surveys=path)["softie"]
    assert (found["basis"], found["action"]) == (basis, action)
    assert (found["risk_class"] == "low") == (action == "none")


FINDINGS = [
    *SHORT,
    "retrofitted",
    "fail",
    "R20",
    "R31",
    "R45",
    "R72",
    "R55 fail",
    "R50 retrofitted",
]
ROUTES = ("inventory", "join", "records")


def random_city(seed, count, *, undated):
    rng = random.Random(seed)
    buildings = {
        f"B{n:03}": {
            "structure": rng.choice(["rc", "rc", "brick", "wood", "steel", ""]),
            "storeys": rng.choice([1, 3, 3, ""]),
            "year_built": rng.choice([1965, 1985, 1999, ""]),
            "use": rng.choice(["residential", "school", "ancillary", ""]),
            "floor_area_m2": rng.choice([20, 900, 5000]),
        }
        for n in range(count)
    }
    # Few dates, some of them only a year, so that many entries cannot be ordered.
    dates = ["2010-05-01", "2012", "2012-08-01", "2018-02-06", "2022-09-18", *["-"] * undated]
    rows = [
        (rng.choice(ROUTES), id, row(f"{rng.choice(dates)} {rng.choice(FINDINGS)}"))
        for id in buildings
        for _ in range(rng.randrange(6))
    ]
    return rng, buildings, rows


def test_the_same_dated_evidence_gives_the_same_standing_by_every_route_and_order(tmp_path):
    rng, buildings, rows = random_city(1, 400, undated=0)

    def verdicts(name, routes):
        moved = [(rng.choice(routes), id, found) for _, id, found in rng.sample(rows, len(rows))]
        found = screen(tmp_path / name, buildings, moved)
        return {id: [each[column] for column in VERDICT] for id, each in found.items()}

    mixed = verdicts("mixed", ROUTES)
    assert {each[VERDICT.index("action")] for each in mixed.values()} == set(ACTIONS)
    for route in ROUTES:
        assert verdicts(route, [route]) == mixed


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Random histories, each beside a twin with one more tag and a twin with a later fail."""
    rng, buildings, rows = random_city(2, 700, undated=3)
    more = []
    for id in buildings:
        tag = f"{rng.choice(['-', '2011', '2012', '2024'])} {rng.choice(['red', 'yellow', 'sand'])}"
        more += [(rng.choice(ROUTES), f"A-tag-{id}", row(tag))]
        more += [(rng.choice(ROUTES), f"A-fail-{id}", row("2025-01-21 fail"))]
    # The twins' ids come first, so they win a tie in the rank.
    prefixes = ("", "A-tag-", "A-fail-")
    buildings = {prefix + id: facts for id, facts in buildings.items() for prefix in prefixes}
    rows = [(route, prefix + id, found) for route, id, found in rows for prefix in prefixes]
    return screen(tmp_path_factory.mktemp("twins"), buildings, rows + more)


@pytest.mark.parametrize("prefix", ["A-tag-", "A-fail-"])
def test_a_tag_or_a_later_fail_never_makes_anything_milder(twins, prefix):
    def severity(found):  # lower is worse
        known = found["provisional_class"] or found["risk_class"]
        return RISK_CLASSES.index(known), ACTIONS.index(found["action"]), found["rank"] or 10**6

    pairs = [
        (id, severity(twins[prefix + id]), severity(twins[id])) for id in twins if id[0] == "B"
    ]
    milder = [id for id, more, less in pairs if any(a > b for a, b in zip(more, less, strict=True))]
    assert milder == []
    assert sum(more[1] < less[1] for _, more, less in pairs) > 100


def test_no_building_with_a_standing_tag_is_low_or_needs_nothing(twins):
    tagged = [b for b in twins.values() if b["hazard_tag"] and b["status"] != "demolished"]
    assert len(tagged) > 500
    assert {each["risk_class"] for each in tagged} == {"very_high", "high"}
    assert {each["action"] for each in tagged} == set(ACTIONS[:2]) | {"complete_record"}
    assert {each["meets_existing"] for each in tagged} == {False}
