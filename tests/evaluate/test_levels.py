from tests.evaluate.buildings import B, C, building, old_flats, screen


def test_levels_agree_with_the_capacity_ratio(tmp_path):
    # Ac1/A475 is 1.18, 0.72 and 0.40, and Ac2 is at most half as much again.
    rows = [building("rc", 15, 2005, B), old_flats(), building("earth", 1, 1960)]
    found = screen(tmp_path, rows)
    assert found["level_475"] == ["LS", "beyond_CP", "beyond_CP"]
    assert found["meets_new"] == found["meets_existing"] == [True, False, False]


def test_schools_and_hospitals_that_would_not_stay_usable_are_flagged(tmp_path):
    rows = [building("rc", 4, 1980, C, use=use) for use in ("school", "essential", "residential")]
    rows += [building("rc", 2, 2015, B, use="essential"), rows[0] | {"status": "demolished"}]
    found = screen(tmp_path, rows)
    assert found["use_group"] == ["II", "III", "I", "III", "II"]
    flagged = ["would_not_stay_usable" in each for each in found["flags"]]
    assert flagged == [True, True, False, False, False]


def test_a_needed_building_is_not_cleared_by_ignorance_or_in_spite_of_a_tag(tmp_path):
    mild = {"SDS": 0.35, "SD1": 0.2, "SMS": 0.45, "SM1": 0.3}
    new = building("rc", 2, 2015, mild, use="school")
    rows = [building(site=mild, use="school"), new | {"hazard_tag": "紅單"}, new]
    rows += [rows[1] | {"status": "retrofitted"}, rows[1] | {"detailed_result": "pass"}]
    found = screen(tmp_path, rows)
    assert set(found["level_475"]) <= {"OP", "IO", "DC"}
    flagged = ["would_not_stay_usable" in each for each in found["flags"]]
    assert flagged == [True, True, False, True, True]


def test_an_importance_of_one_and_a_half_marks_a_building_as_needed(tmp_path):
    rows = [old_flats(importance=1.5), old_flats(importance=1.5, use="public")]
    rows += [old_flats(use="public"), old_flats(use="hazardous")]
    flagged = ["would_not_stay_usable" in each for each in screen(tmp_path, rows)["flags"]]
    assert flagged == [True, True, False, False]


def test_a_school_must_stay_usable_although_life_safety_meets_its_group(tmp_path):
    rows = [building("rc", 3, 1990, use="school", official_score=r) for r in range(10, 50)]
    at_life_safety = [row for row in screen(tmp_path, rows).rows if row["level_475"] == "LS"]
    assert {row["use_group"] for row in at_life_safety} == {"II"}
    assert all("would_not_stay_usable" in row["flags"] for row in at_life_safety)


def test_the_gap_is_worked_out_only_when_asked_for_and_changes_nothing_else(tmp_path):
    rows = [building("rc", storeys, 1990) for storeys in (2, 7)] + [building(height_m=21.0)]
    plain, asked = screen(tmp_path, rows), screen(tmp_path, rows, pounding=True)
    assert "gap_needed_m" not in plain.rows[0]
    assert asked["risk"] == plain["risk"]
    assert asked["height_used_m"][2] == 21
    # The worked frame of seven storeys and 21 m needs 0.12 m.
    assert 0 < asked["gap_needed_m"][0] < 0.1 < asked["gap_needed_m"][1] < 0.17
