"""Surveys of brick and of wood buildings."""

from collections.abc import Iterator
from math import nan
from typing import Annotated

from seisgis.evaluate.survey.schema.common import (
    Answer,
    Count,
    FloorArea,
    Name,
    OptionalAnswer,
    Survey,
)
from seisgis.evaluate.survey.schema.kinds import Number, choice
from seisgis.evaluate.survey.schema.parsing import Directions, Fault, Part, fault, given
from seisgis.methods import bearing_walls

_Side = Annotated[float, Number(9, 150, "cm")]
_RoofWeight = Annotated[float, Number(20, 2500, "kgf/m²")]
_BRICK_WALL_SHARE = (0.0015, 0.3)  # of the plan; typed in metres, lengths give less
_MOST_WOOD_WALL_M_PER_M2 = 3


class BrickFloors(Part):
    upper_floor_area_m2: Annotated[float, Number(2, 100_000, "m²", or_zero=True)] = nan
    roof_area_m2: FloorArea
    roof: Annotated[str, choice("roof", *bearing_walls.BRICK_ROOF_KGF_M2)] = ""
    roof_kgf_m2: _RoofWeight = nan

    def check(self) -> Iterator[Fault]:
        if not given(self.roof_kgf_m2):
            yield from self.require("roof")


class BrickObserved(Part):
    gables_restrained: Answer
    wall_tops_restrained: Answer
    walls_thick_enough: Answer
    within_size_limits: Answer
    deterioration: Annotated[str, choice("deterioration", "none", "slight", "severe")]
    roof_truss_sound: Answer
    heritage: OptionalAnswer = None


class Pier(Part):
    name: Name = ""
    width_cm: _Side
    depth_cm: _Side
    count: Count


class BrickWall(Part):
    name: Name = ""
    thickness_cm: Annotated[float, Number(9, 110, "cm")]
    length_cm: Annotated[float, Number(20, 100_000, "cm")]
    count: Count = 1.0


class BrickDirection(Part):
    brick_walls: tuple[BrickWall, ...] = ()


class BrickSurvey(Survey):
    floors: BrickFloors
    qualitative: BrickObserved
    piers: tuple[Pier, ...] = ()
    directions: Directions[BrickDirection]

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        has_upper_floors = self.floors.upper_floor_area_m2 > 0
        if self.building.storeys > 1 and not has_upper_floors:
            yield fault("floors.upper_floor_area_m2", "missing")
        if self.building.storeys == 1 and has_upper_floors:
            yield fault("floors.upper_floor_area_m2", "no_upper_floor")
        for axis, direction in self.directions.items():
            path, walls = ("directions", axis, "brick_walls"), direction.brick_walls
            area_m2 = sum(wall.thickness_cm * wall.length_cm * wall.count for wall in walls) / 1e4
            share = area_m2 / self.floors.roof_area_m2
            if not walls and not self.piers:
                yield fault(path, "no_rows")
            if walls and (share < _BRICK_WALL_SHARE[0] or share > _BRICK_WALL_SHARE[1]):
                yield fault((*path, 0, "length_cm"), "wall_share", percent=f"{100 * share:.2g}")


class WoodFloors(Part):
    floor_area_each_m2: FloorArea
    roof_kgf_m2: _RoofWeight = float(bearing_walls.WOOD_ROOF_KGF_M2)


class WoodObserved(Part):
    system_complete: Answer
    severe_deformation: Answer
    severe_member_damage: Answer
    severe_roof_damage: Answer


class WoodWall(Part):
    name: Name = ""
    kind: Annotated[str, choice("kind", "bamboo_mud", "lath_plaster", "unknown", "other")]
    thickness_cm: Annotated[float, Number(1, 29, "cm")] = nan
    length_m: Annotated[float, Number(0.2, 1000, "m")]
    strength_kgf_m: Annotated[float, Number(10, 5000, "kgf/m")] = nan
    count: Count = 1.0

    def check(self) -> Iterator[Fault]:
        if self.kind == "other":
            yield from self.require("strength_kgf_m")
        elif self.kind and given(self.strength_kgf_m):
            yield fault("strength_kgf_m", "strength_is_set")
        if self.kind == "bamboo_mud":
            yield from self.require("thickness_cm")


class WoodDirection(Part):
    wood_walls: tuple[WoodWall, ...]


class WoodSurvey(Survey):
    floors: WoodFloors
    qualitative: WoodObserved
    directions: Directions[WoodDirection]

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        for axis, direction in self.directions.items():
            lengths = [w.length_m * w.count for w in direction.wood_walls]
            if sum(lengths) > _MOST_WOOD_WALL_M_PER_M2 * self.floors.floor_area_each_m2:
                longest = lengths.index(max(lengths))
                yield fault(("directions", axis, "wood_walls", longest, "length_m"), "walls_in_cm")
