import pyarrow as pa
import pytest

from seisgis.publish.facts import Facts
from seisgis.publish.reasons import REASONS, reason_bits, worded

OLD = {"basis": "estimate", "risk_class": "high", "design_year": 1980, "score": 65.0}
MENDED = {"basis": "official", "status": "retrofitted"}


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({}, "before_ductile_detailing"),
        ({"design_year": 1974, "structure": "brick"}, "before_seismic_code earth_or_brick"),
        ({"design_year": 1999, "near_fault": True}, "before_zones_raised near_fault"),
        ({"design_year": 2000, "risk_class": "low", "near_fault": True}, "modern_code"),
        ({"risk_class": "low"}, "old_but_low_risk"),
        ({"basis": "official"}, "engineer_over_60 before_ductile_detailing"),
        ({"basis": "official", "score": 60.0}, "engineer_over_30 before_ductile_detailing"),
        ({"basis": "survey", "score": 30.0, "risk_class": "low"}, "engineer_up_to_30"),
        (MENDED | {"action": "none", "risk_class": "low"}, "retrofitted"),
        (MENDED | {"hazard_tag": "紅單"}, "red_tag tag_outlasts_clearing"),
        (
            MENDED | {"hazard_tag": "黃單", "flags": "check_tag_lifted"},
            "yellow_tag check_tag_lifted",
        ),
        *(
            (MENDED | {"flags": flag}, f"{flag} engineer_over_60 before_ductile_detailing")
            for flag in ("failed_after_clearing", "check_retrofit_date")
        ),
        ({"detailed_result": "pass", "action": "none"}, "passed_detailed"),
        ({"detailed_result": "pass", "hazard_tag": "海砂屋"}, "chloride_tag tag_outlasts_clearing"),
        ({"hazard_tag": "紅單", "design_year": 2015}, "red_tag"),
        ({"hazard_tag": "紅單", "design_year": None}, "red_tag year_unknown"),
        ({"hazard_tag": "紅單", "status": "demolished", "action": "none"}, "demolished"),
        (
            {"basis": "survey", "score": 20.0, "design_year": 2005, "flags": "forbidden_storey"},
            "forbidden_storey engineer_up_to_30",
        ),
        (
            {"design_year": 2005, "soft_storey": True, "flags": "raised_by_soft_storey"},
            "raised_by_soft_storey modern_code",
        ),
        ({"risk_class": "low", "flags": "raised_by_duty"}, "raised_by_duty old_but_low_risk"),
        ({"flags": "minor_building"}, "minor_building before_ductile_detailing"),
        ({"design_year": None, "risk_class": "too_little_known"}, "year_unknown"),
        ({"flags": "joined;soft_storey_likely"}, "before_ductile_detailing soft_storey_likely"),
        ({"soft_storey": True, "status": "staged_retrofit"}, "before_ductile_detailing"),
        ({"site_class": 3, "flags": "site_class_unknown"}, "before_ductile_detailing"),
        (
            {"located_by": "township", "near_fault": True, "site_class": 3},
            "before_ductile_detailing worst_site_of_area",
        ),
    ],
)
def test_reasons(facts, expected):
    [bits] = reason_bits(Facts(pa.Table.from_pylist([OLD | facts]))).tolist()
    assert [name for bit, name in enumerate(REASONS) if bits >> bit & 1] == expected.split()


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_each_reason_has_words_of_its_own(lang):
    assert len(set(worded(2 ** len(REASONS) - 1, lang))) == len(REASONS) <= 64
