import numpy as np
import pyarrow as pa
import pytest

from seisgis.evaluate.estimate import facts, keys
from seisgis.evaluate.estimate.keys import LIKELY, NO, NOT_KNOWN, YES
from seisgis.methods.eras import ERAS
from seisgis.schema import flags
from tests.evaluate.buildings import building, random_buildings, table


def read(**record):
    reading = facts.read(table([building(**record)]))
    found = {name: values[0].tolist() for name, values in vars(reading.facts).items()}
    return found | {"flags": flags.names(int(reading.flag_bits[0]))}


@pytest.mark.parametrize(
    ("record", "storeys", "flag"),
    [
        ({"storeys": 7, "height_m": 90.0, "form": "公寓"}, (7, 7), None),
        ({"storeys": 300}, (120, 120), None),
        ({"height_m": 18.0, "form": "住宅大樓"}, (4, 6), "storeys_from_height"),
        ({"height_m": 1.0}, (1, 1), "storeys_from_height"),
        ({"height_m": 508.0}, (113, 120), "storeys_from_height"),
        ({"form": "透天厝"}, (1, 5), "storeys_from_form"),
        ({"form": "公寓"}, (3, 5), "storeys_from_form"),
        ({"form": "華廈"}, (6, 10), "storeys_from_form"),
        ({"form": "住宅大樓"}, (11, 120), "storeys_from_form"),
        ({}, (1, 120), None),
    ],
)
def test_storeys_come_from_the_best_source(record, storeys, flag):
    found = read(use="residential", **record)
    assert (found["fewest_storeys"], found["most_storeys"]) == storeys
    assert found["flags"] == ([flag] if flag else [])


@pytest.mark.parametrize(
    ("permit_year", "year_built", "era", "estimated"),
    [
        (1974, None, "pre1974", False),
        (1975, None, "1974-1982", False),
        (1982, None, "1974-1982", False),
        (1997, None, "1982-1997", False),
        (1999, 2004, "1997-1999", False),
        (2000, 2000, "2000+", False),
        (None, 2001, "1997-1999", True),
        (None, 2002, "2000+", True),
        (2010, 1970, "pre1974", True),
    ],
)
def test_the_era_follows_the_permit(permit_year, year_built, era, estimated):
    found = read(permit_year=permit_year, year_built=year_built)
    assert ERAS[found["era"]] == era
    assert ("design_year_estimated" in found["flags"]) == estimated


@pytest.mark.parametrize(
    ("record", "group", "assumed"),
    [
        ({"use": "essential"}, 2, False),
        ({"use": "school"}, 1, False),
        ({"use": "school", "importance": 1.5}, 2, False),
        ({"importance": 1.1}, 1, False),
        ({"form": "公寓"}, 0, False),
        ({}, 0, True),
    ],
)
def test_importance_is_given_or_follows_the_use(record, group, assumed):
    found = read(**record)
    assert (found["use_group"], "importance_assumed" in found["flags"]) == (group, assumed)


@pytest.mark.parametrize(
    ("record", "state"),
    [
        ({}, NOT_KNOWN),
        ({"arcade": False}, NOT_KNOWN),
        ({"arcade": True}, LIKELY),
        ({"use": "mixed"}, LIKELY),
        ({"arcade": True, "soft_storey": False}, NO),
        ({"arcade": True, "storeys": 1}, NO),
        ({"soft_storey": True}, YES),
    ],
)
def test_soft_storey(record, state):
    assert read(**record)["soft_storey"] == state


def test_structures_without_a_form_of_their_own():
    assert read(structure="src")["structure"] == read(structure="rc")["structure"]
    assert read(structure="other")["structure"] == -1
    assert "no_official_method" in read(structure="src")["flags"]
    assert "no_official_method" in read(structure="earth")["flags"]
    assert "outside_method_range" in read(structure="brick", storeys=4)["flags"]


def test_demand_is_rounded_half_up():
    assert keys.steps(np.array([0.285, 0.2849, 1.005, 0.575])).tolist() == [29, 28, 101, 58]


def test_a_key_keeps_every_fact():
    known = facts.read(table(random_buildings(300, seed=3)), with_sm1=True).facts
    unpacked = keys.unpack(keys.pack(known))
    for name, values in vars(known).items():
        assert np.array_equal(getattr(unpacked, name), values), name


def test_keys_survive_a_column_that_is_sliced_or_in_pieces():
    packed = keys.pack(facts.read(table(random_buildings(50, seed=4))).facts)
    column = keys.to_column(packed)
    assert np.array_equal(keys.from_column(column[7:20]), packed[7:20])
    assert np.array_equal(keys.from_column(pa.chunked_array([column[:9], column[9:]])), packed)
    distinct = keys.distinct(packed)
    assert distinct.tolist() == sorted(set(packed.tolist()))
    assert np.array_equal(distinct[keys.positions(packed, distinct)], packed)
