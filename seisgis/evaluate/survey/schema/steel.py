"""A survey of a steel building, or of a factory or other light steel building."""

from collections.abc import Iterator
from math import nan
from typing import Annotated

from seisgis.evaluate.survey.schema import frames
from seisgis.evaluate.survey.schema.common import Count, Name
from seisgis.evaluate.survey.schema.frames import FrameDirection, FrameSurvey, Severity, Total
from seisgis.evaluate.survey.schema.kinds import Number, choice
from seisgis.evaluate.survey.schema.parsing import Directions, Fault, Part, fault, given
from seisgis.methods import items

_Shape = Annotated[str, choice("shape", "box", "h_strong", "h_weak")]
_Side = Annotated[float, Number(3, 180, "cm")]
_Plate = Annotated[float, Number(0.1, 10, "cm")]
_Length = Annotated[float, Number(50, 2400, "cm")]
_SECTION = ("shape", "width_cm", "depth_cm", "flange_cm", "web_cm")


class Materials(Part):
    wall_fc: frames.ConcreteStrength = nan
    wall_fy: frames.SteelStrength = nan


class Observed(Part):
    bays: frames.Bays
    basement_area_ratio: frames.BasementRatio
    plan_symmetry: frames.Symmetry
    elevation_symmetry: frames.Symmetry
    bracing: Annotated[str, choice("bracing", *items.BRACING)]
    beam_span_depth: frames.Slenderness
    column_height_depth: frames.Slenderness
    hinge_detail: Annotated[str, choice("hinge_detail", *items.HINGE_DETAIL)]
    unbraced_length: Severity
    compactness: Annotated[str, choice("compactness", *items.COMPACTNESS)]
    column_damage: Severity
    beam_damage: Severity
    brace_damage: Severity
    corrosion: Severity


class Column(Part):
    name: Name = ""
    shape: _Shape
    width_cm: _Side
    depth_cm: _Side
    flange_cm: _Plate
    web_cm: _Plate
    clear_height_cm: _Length
    fy: frames.SteelStrength
    count: Count

    def check(self) -> Iterator[Fault]:
        return _check_plates(self)


class Brace(Part):
    """An X or a V is one brace in compression and one in tension. A rod has only an area."""

    name: Name = ""
    action: Annotated[str, choice("action", "compression", "tension", "buckling_restrained")]
    run_cm: _Length
    rise_cm: _Length
    shape: _Shape = ""
    width_cm: _Side = nan
    depth_cm: _Side = nan
    flange_cm: _Plate = nan
    web_cm: _Plate = nan
    area_cm2: Annotated[float, Number(0.2, 2000, "cm²")] = nan
    fy: frames.SteelStrength = nan
    axial_force_tf: Annotated[float, Number(2, 3000, "tf")] = nan
    count: Count

    def check(self) -> Iterator[Fault]:
        if self.action == "buckling_restrained":
            yield from self.require("axial_force_tf")
        elif self.action:
            yield from self.require("fy")
            if self.action == "compression" or not given(self.area_cm2):
                yield from self.require(*_SECTION)
        yield from _check_plates(self)


def _check_plates(member: Column | Brace) -> Iterator[Fault]:
    if member.flange_cm > member.depth_cm / 5:
        yield fault("flange_cm", "plate_in_mm")
    if member.web_cm > member.width_cm / 5:
        yield fault("web_cm", "plate_in_mm")


class RcWall(Part):
    name: Name = ""
    thickness_cm: frames.WallThickness
    length_cm: frames.WallLength
    steel_ratio: frames.WallSteel
    count: Count = 1.0


class Siding(Part):
    """The form's "equivalent" sizes. A sheet's real ones would pass almost any shed."""

    name: Name = ""
    equivalent_thickness_cm: Annotated[float, Number(0.0005, 0.2, "cm")]
    equivalent_length_cm: frames.WallLength
    fy: frames.SteelStrength
    count: Count = 1.0


class Direction(FrameDirection):
    totals = (
        "column_total_kgf",
        "rc_wall_total_kgf",
        "compression_brace_total_kgf",
        "tension_brace_total_kgf",
        "siding_total_kgf",
    )
    members = ("columns", "braces", "rc_walls", "siding")

    column_total_kgf: Total = nan
    rc_wall_total_kgf: Total = nan
    compression_brace_total_kgf: Total = nan
    tension_brace_total_kgf: Total = nan
    siding_total_kgf: Total = nan
    columns: tuple[Column, ...] = ()
    braces: tuple[Brace, ...] = ()
    rc_walls: tuple[RcWall, ...] = ()
    siding: tuple[Siding, ...] = ()


class SteelSurvey(FrameSurvey):
    materials_kgf_cm2: Materials
    qualitative: Observed
    directions: Directions[Direction]

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        is_light = self.building.structure == "light_steel"
        rows, total = (
            ("rc_walls", "rc_wall_total_kgf") if is_light else ("siding", "siding_total_kgf")
        )
        for axis, direction in self.directions.items():
            if getattr(direction, rows):
                yield fault(("directions", axis, rows, 0), "not_on_this_form")
            if getattr(direction, total) > 0:
                yield fault(("directions", axis, total), "not_on_this_form")
            for name in ("wall_fc", "wall_fy") if direction.rc_walls and not is_light else ():
                yield from self.require(f"materials_kgf_cm2.{name}", why="needed_by_members")
