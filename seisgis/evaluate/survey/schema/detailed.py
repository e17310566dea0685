"""An engineer's detailed evaluation: capacities in g, or pushover curves."""

from collections.abc import Iterator
from itertools import pairwise
from math import nan
from typing import Annotated

from seisgis.evaluate.survey.schema.kinds import Number, Text, YesNo, figure, one_of
from seisgis.evaluate.survey.schema.parsing import Directions, Fault, Part, fault, given
from seisgis.methods.ductility import (
    CT_CONCRETE_FRAME,
    CT_OTHER,
    CT_STEEL_FRAME,
    GREATEST_DUCTILITY,
)

Acceleration = Annotated[float, Number(0.005, 3, "g")]
Shape = Annotated[float, Number(-1e6, 1e6)]
PlanLength = Annotated[float, Number(1, 500, "m")]
Ductility = Annotated[float, Number(1, GREATEST_DUCTILITY)]
PeriodCoefficient = Annotated[float, one_of(CT_OTHER, CT_CONCRETE_FRAME, CT_STEEL_FRAME)]
Confirmation = Annotated[bool | None, YesNo()]

_PEAK_OVER_WEIGHT = (0.005, 3)
_MOST_ROOF_DRIFT = 0.2


class Floor(Part):
    height_m: Annotated[float, Number(1.5, 520, "m")]
    weight_tf: Annotated[float, Number(0.5, 30_000, "tf")]
    shape_x: Shape = nan
    shape_y: Shape = nan


class Point(Part):
    """The points that share a `case` make one curve. A push the other way may be negative."""

    case: Annotated[str, Text()] = ""
    roof_m: Annotated[float, Number(-10, 10, "m")]
    shear_tf: Annotated[float, Number(-100_000, 100_000, "tf")]
    drift_ratio: Annotated[float, Number(-0.25, 0.25)] = nan


class DetailedDirection(Part):
    capacity_475_g: Acceleration = nan
    capacity_2500_g: Acceleration = nan
    model_period_s: Annotated[float, Number(0.02, 12, "s")] = nan
    base_width_m: PlanLength = nan
    curve: tuple[Point, ...] = ()

    @property
    def is_evaluated(self) -> bool:
        return given(self.capacity_475_g) or bool(self.curve)

    def cases(self) -> dict[str, list[tuple[int, Point]]]:
        """The points of each curve, with their positions in `curve`."""
        found: dict[str, list[tuple[int, Point]]] = {}
        for at, point in enumerate(self.curve):
            found.setdefault(point.case or "1", []).append((at, point))
        return found

    def check(self) -> Iterator[Fault]:
        if given(self.capacity_2500_g):
            yield from self.require("capacity_475_g")
        if self.curve and given(self.capacity_475_g):
            yield fault("capacity_475_g", "capacity_and_curve")
        for points in self.cases().values():
            yield from _check_curve(points)


def _check_curve(points: list[tuple[int, Point]]) -> Iterator[Fault]:
    first_at, first = points[0]
    if len(points) < 3:
        yield fault(("curve", first_at, "case"), "too_few_points")
    if abs(first.shear_tf) > 0:
        yield fault(("curve", first_at, "shear_tf"), "curve_start")
    has_drifts = any(given(point.drift_ratio) for _, point in points[1:])
    for (_, before), (at, point) in pairwise(points):
        # Gravity alone may have moved the roof a little, so measure from the first point.
        reach, reach_before = (abs(each.roof_m - first.roof_m) for each in (point, before))
        if reach < reach_before or (reach == 0 and before is first):
            yield fault(("curve", at, "roof_m"), "curve_turns_back")
        if before is first and point.shear_tf == 0:
            yield fault(("curve", at, "shear_tf"), "curve_start")
        if has_drifts and not given(point.drift_ratio):
            yield fault(("curve", at, "drift_ratio"), "missing")


class Design(Part):
    """For comparison, the force that the same building would be designed for if it were new."""

    R: Ductility
    alpha_y: Annotated[float, Number(1, 1.5)]
    period_coefficient: PeriodCoefficient


class Detailed(Part):
    directions: Directions[DetailedDirection]
    target_475_g: Acceleration = nan
    target_2500_g: Acceleration = nan
    members_within_level: Confirmation = None
    no_storey_mechanism: Confirmation = None
    no_extreme_irregularity: Confirmation = None
    C2: Annotated[float, Number(1, 2)] = 1.0
    design: Design | None = None
    floors: tuple[Floor, ...] = ()

    @property
    def confirmations(self) -> tuple[bool | None, ...]:
        return self.members_within_level, self.no_storey_mechanism, self.no_extreme_irregularity

    @property
    def floors_upward(self) -> list[Floor]:
        return sorted(self.floors, key=lambda floor: floor.height_m)

    def check(self) -> Iterator[Fault]:
        directions = dict(self.directions.items())
        if not any(each.is_evaluated for each in directions.values()):
            yield fault("directions.x.capacity_475_g", "no_detailed_result")
        if self.design or any(each.curve for each in directions.values()):
            yield from self.require("floors", why="no_rows")
        yield from repeated([floor.height_m for floor in self.floors], "floors", "height_m")
        for axis, direction in directions.items():
            if direction.curve and self.floors:
                yield from self._check_shape(f"shape_{axis}")
                yield from self._check_units(axis, direction.curve)

    def _check_shape(self, name: str) -> Iterator[Fault]:
        roof = getattr(max(self.floors, key=lambda floor: floor.height_m), name)
        for at, floor in enumerate(self.floors):
            shape = getattr(floor, name)
            if not given(shape):
                yield fault(("floors", at, name), "missing")
            elif shape * roof <= 0 or abs(shape) > 1.5 * abs(roof):
                yield fault(("floors", at, name), "shape")

    def _check_units(self, axis: str, curve: tuple[Point, ...]) -> Iterator[Fault]:
        weight_tf = sum(floor.weight_tf for floor in self.floors)
        height_m = max(floor.height_m for floor in self.floors)
        peak = max(range(len(curve)), key=lambda at: abs(curve[at].shear_tf))
        share = abs(curve[peak].shear_tf) / weight_tf
        if share < _PEAK_OVER_WEIGHT[0] or share > _PEAK_OVER_WEIGHT[1]:
            path = ("directions", axis, "curve", peak, "shear_tf")
            yield fault(path, "peak_and_weight", weight=figure(weight_tf))
        end = max(range(len(curve)), key=lambda at: abs(curve[at].roof_m))
        if abs(curve[end].roof_m) > _MOST_ROOF_DRIFT * height_m:
            path = ("directions", axis, "curve", end, "roof_m")
            yield fault(path, "reach_and_height", height=figure(height_m))


def repeated(values: list[float] | list[str], rows: str, name: str) -> Iterator[Fault]:
    """A fault for each row whose value an earlier row has."""
    seen: set[object] = set()
    for at, value in enumerate(values):
        if given(value) and value in seen:
            yield fault((rows, at, name), "repeated")
        seen.add(value)
