import itertools

import numpy as np
import pyarrow as pa
import pytest
import shapely
from shapely import affinity, box

from seisgis.checks.neighbours import check_neighbours
from seisgis.checks.plans import irregular_plans
from seisgis.engine.partitions import Partition
from seisgis.geo import wkb
from tests.flows import finished, flow_of
from tests.site.geodata import TO_DEGREES, rows_with_flags


def checked(tmp_path, footprints, *, parts=1, crs="EPSG:3826", **columns):
    shapes = shapely.transform(np.array(footprints), lambda xy: xy + np.array([200e3, 2600e3]))
    if crs == "EPSG:4326":
        shapes = shapely.transform(shapes, TO_DEGREES, interleaved=False)
    table = pa.table({"geometry": wkb.from_shapely(shapes), "storeys": [5] * len(shapes)} | columns)
    partitions = [
        Partition.create(tmp_path / str(number), table.take(rows))
        for number, rows in enumerate(np.array_split(np.arange(len(shapes)), parts))
    ]
    return rows_with_flags(finished(check_neighbours(flow_of(partitions), crs))[0])


# At the block's roof the tower needs half of its 1.2 m, so the pair needs 0.6 + 0.4 = 1 m.
TOWER_AND_BLOCK = {"gap_needed_m": [1.2, 0.4], "height_used_m": [60.0, 30.0]}


@pytest.mark.parametrize(("parts", "crs"), [(1, "EPSG:3826"), (2, "EPSG:4326")])
@pytest.mark.parametrize(
    ("apart_m", "verdict"),
    [
        (0, "likely"),
        (0.69, "likely"),
        (0.71, "cannot_tell"),
        (1.29, "cannot_tell"),
        (1.31, "clear"),
    ],
)
def test_the_gap_against_the_need_at_the_lower_roof(apart_m, verdict, parts, crs, tmp_path):
    pair = [box(-20, 0, 0, 20), box(apart_m, 0, 20, 20)]
    rows = checked(tmp_path, pair, parts=parts, crs=crs, **TOWER_AND_BLOCK)
    assert [row["pounding"] for row in rows] == [verdict] * 2
    assert ["pounding_likely" in row["flags"] for row in rows] == [verdict == "likely"] * 2


@pytest.mark.parametrize(
    ("west_m", "columns"),
    [
        (0, {"height_used_m": [30.0, 30.0]}),  # perhaps one row of houses
        (-10, {}),  # a tower on its podium
        (0.1, {"storeys": [20, None]}),
        # Either may be a tower, whatever small gap was estimated.
        (1.5, {"storeys": [None, None], "gap_needed_m": [0.03, 0.03]}),
        (0.1, {"gap_needed_m": [1.2, None], "height_used_m": [60.0, None]}),
    ],
)
def test_what_cannot_be_told(west_m, columns, tmp_path):
    rows = checked(
        tmp_path, [box(-20, 0, 0, 20), box(west_m, 0, 20, 20)], **TOWER_AND_BLOCK | columns
    )
    assert [row["pounding"] for row in rows] == ["cannot_tell"] * 2


def test_a_survey_gives_the_height_that_the_inventory_lacks(tmp_path):
    pair = [box(-20, 0, 0, 20), box(0.1, 0, 20, 20)]
    rows = checked(tmp_path, pair, storeys=[None] * 2, basis=["survey"] * 2, **TOWER_AND_BLOCK)
    assert [row["pounding"] for row in rows] == ["likely"] * 2


@pytest.mark.parametrize("parts", [1, 4])
def test_only_standing_footprints_are_judged(parts, tmp_path):
    shapes = [box(-20, 0, 0, 20), box(0, 0, 20, 20), shapely.Point(30, 30), None]
    columns = {name: values * 2 for name, values in TOWER_AND_BLOCK.items()}
    rows = checked(
        tmp_path, shapes, parts=parts, status=[None, "demolished", None, None], **columns
    )
    assert [row["pounding"] for row in rows] == ["clear", None, None, None]


@pytest.mark.parametrize("parts", [1, 7])
def test_matches_a_comparison_of_every_pair(parts, tmp_path):
    rng = np.random.default_rng(0)
    x, y = (12.0 * index.ravel() for index in np.indices((12, 12)))
    margins = rng.uniform(0.05, 1.5, (4, len(x)))
    shapes = box(x + margins[0], y + margins[1], x + 12 - margins[2], y + 12 - margins[3])
    height = rng.uniform(6, 60, len(x))
    gap = height * rng.uniform(0.005, 0.03, len(x))
    spare = np.full(len(x), np.inf)
    for i, j in itertools.combinations(range(len(x)), 2):
        needed = (gap[i] / height[i] + gap[j] / height[j]) * min(height[i], height[j])
        spare[[i, j]] = np.minimum(spare[[i, j]], shapes[i].distance(shapes[j]) - needed)
    expected = np.select([spare < -0.3, spare < 0.3], ["likely", "cannot_tell"], "clear").tolist()
    rows = checked(tmp_path, shapes, parts=parts, gap_needed_m=gap, height_used_m=height)
    assert [row["pounding"] for row in rows] == expected
    assert len(set(expected)) == 3


SQUARE = box(0, 0, 40, 40)
PLANS = {
    "square": (SQUARE, False, False),
    "circle": (shapely.Point(0, 0).buffer(20), False, False),
    "triangle": (shapely.Polygon([(0, 0), (40, 0), (0, 30)]), False, False),
    "courtyard": (SQUARE - box(10, 10, 30, 30), False, False),
    "notch of 14 %": (SQUARE - box(0, 0, 5.6, 5.6), False, False),
    "notch of 16 %": (SQUARE - box(0, 0, 6.4, 6.4), True, False),
    "long shallow notch": (SQUARE - box(0, 0, 30, 5), False, False),
    "L": (SQUARE - box(10, 10, 40, 40), True, False),
    "U": (SQUARE - box(12, 20, 28, 40), True, False),
    "T": (box(0, 30, 40, 40) | box(15, 0, 25, 30), True, False),
    "slab": (box(0, 0, 49, 10), False, False),
    "strip": (box(0, 0, 51, 10), False, True),
    "square and shed": (SQUARE | box(100, 0, 120, 2), False, False),
}


@pytest.mark.parametrize("degrees", [0, 31, 45, 200])
def test_plans_in_any_orientation_and_winding(degrees):
    turned = np.array([affinity.rotate(plan, degrees) for plan, _, _ in PLANS.values()])
    shapes = shapely.segmentize(shapely.reverse(turned) if degrees % 2 else turned, 3)
    found = dict(zip(PLANS, zip(*irregular_plans(shapes), strict=True), strict=True))
    assert found == {name: plan[1:] for name, plan in PLANS.items()}


def test_plan_flags_reach_the_buildings(tmp_path):
    shapes = [PLANS["L"][0], affinity.translate(PLANS["strip"][0], 100)]
    rows = checked(tmp_path, shapes, **TOWER_AND_BLOCK)
    assert [row["flags"] for row in rows] == [{"reentrant_plan"}, {"slender_plan"}]


def test_a_partition_placed_by_area_has_no_geometry(tmp_path):
    partition = Partition.create(tmp_path, pa.table({"towncode": ["63000030"]}))
    (row,) = rows_with_flags(finished(check_neighbours(flow_of([partition]), "EPSG:4326"))[0])
    assert row["pounding"] is None


@pytest.mark.parametrize("parts", [1, 2])
def test_a_pile_of_footprints_still_meets_its_neighbours(parts, tmp_path):
    pile = [box(n / 100, 0, 20, 20) for n in range(80)]
    beside = [box(20.2, 0, 80, 40), box(100, 0, 120, 20)]
    sway = {"gap_needed_m": [1.0] * 82, "height_used_m": [30.0] * 82}
    rows = checked(tmp_path, [*pile, *beside], parts=parts, **sway)
    assert [row["pounding"] for row in rows] == ["likely"] * 81 + ["clear"]
    alone = checked(tmp_path, pile, parts=parts, **{k: v[:80] for k, v in sway.items()})
    assert {row["pounding"] for row in alone} == {"cannot_tell"}
