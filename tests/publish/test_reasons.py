import pyarrow as pa
import pytest

from seisgis.publish.reasons import REASONS, reason_bits, sentences

OLD = {"basis": "estimate", "risk_class": "high", "design_year": 1980, "score": 65.0}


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
        ({"basis": "official", "status": "retrofitted"}, "retrofitted"),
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
    [bits] = reason_bits(pa.Table.from_pylist([OLD | facts])).tolist()
    assert [name for bit, name in enumerate(REASONS) if bits >> bit & 1] == expected.split()


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_each_reason_has_words_of_its_own(lang):
    assert len(set(sentences(lang))) == len(REASONS) <= 32
