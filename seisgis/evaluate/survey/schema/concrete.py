"""A survey of reinforced concrete or confined brick."""

from collections.abc import Iterator
from math import nan, pi, sqrt
from typing import Annotated

from seisgis.evaluate.survey.schema import frames
from seisgis.evaluate.survey.schema.common import Answer, Count, FloorArea, Name, OptionalAnswer
from seisgis.evaluate.survey.schema.detailed import Ductility
from seisgis.evaluate.survey.schema.frames import FrameDirection, FrameSurvey, Severity, Total
from seisgis.evaluate.survey.schema.kinds import Number, Numbers, choice, figure, one_of
from seisgis.evaluate.survey.schema.parsing import Directions, Fault, Part, fault, given
from seisgis.methods import items, midrise
from seisgis.methods.concrete_members import SHORT_COLUMN_RATIO
from seisgis.methods.ductility import CT_CONCRETE_FRAME, CT_OTHER
from seisgis.text.dates import ROC_OFFSET

_Side = Annotated[float, Number(10, 400, "cm")]
_PeriodCoefficient = Annotated[float, one_of(CT_OTHER, CT_CONCRETE_FRAME)]
_Storey = Annotated[str, choice("storey", "ground", "typical")]
_Constants = Annotated[str, choice("constants", *midrise.CONSTANTS)]
_BaseShear = Annotated[float, Number(10, 50_000, "tf")]
_Moment = Annotated[float, Number(0.2, 5000, "tf·m")]
_BeamSteel = Annotated[float, Number(1, 300, "cm²")]
_BEAM_STEEL = {"hogging": "beam_top_steel_cm2", "sagging": "beam_bottom_steel_cm2"}
_MOST_BEAM_STEEL = 0.04  # of b·d
_TIE_BARS_CM2 = {"#3": 0.71, "d10": 0.71, "#4": 1.27, "d13": 1.27, "#5": 1.99, "d16": 1.99}
_MAIN_STEEL_PERCENT = Number(0.15, 12, "%")
_LEAST_VM_KGF_CM2 = 0.2
_LEAST_DEAD_TF_M2 = 0.3


class Materials(Part):
    fc: frames.ConcreteStrength = nan
    cores: Annotated[tuple[float, ...], Numbers(Number(45, 1200, "kgf/cm²"))] = ()
    fy: frames.SteelStrength = nan
    fyv: frames.SteelStrength = nan
    cover_cm: Annotated[float, Number(1, 9.9, "cm")] = nan
    wall_fc: frames.ConcreteStrength = nan
    wall_fy: frames.SteelStrength = nan
    mortar: Annotated[float, Number(20, 500, "kgf/cm²")] = nan
    brick: Annotated[float, Number(35, 1000, "kgf/cm²")] = nan


class Observed(Part):
    """Confined brick answers only the items that have no default."""

    bays: frames.Bays = nan
    basement_area_ratio: frames.BasementRatio
    plan_symmetry: frames.Symmetry
    elevation_symmetry: frames.Symmetry
    beam_span_depth: frames.Slenderness = nan
    column_height_depth: frames.Slenderness = nan
    soft_storey: Severity
    short_column: Severity = ""
    short_beam: Severity = ""
    column_damage: Severity = ""
    wall_damage: Severity
    cracks_corrosion: Severity


class Column(Part):
    name: Name = ""
    shape: Annotated[str, choice("shape", "rect", "circle")]
    width_cm: _Side = nan
    depth_cm: _Side
    main_steel_cm2: Annotated[float, Number(1, 2000, "cm²")] = nan
    main_steel_percent: Annotated[float, _MAIN_STEEL_PERCENT] = nan
    clear_height_cm: Annotated[float, Number(25, 2000, "cm")]
    tie_bar_cm2: Annotated[float, Number(0.2, 2.9, "cm²", names=_TIE_BARS_CM2)]
    tie_legs: Annotated[float, Number(1, 30)]
    tie_spacing_cm: Annotated[float, Number(4, 70, "cm")]
    count: Count
    Vm_kgf: Annotated[float, Number(200, 5e6, "kgf")] = nan
    hooks: Annotated[str, choice("hooks", "135", "90", "lapped")] = ""
    exterior_count: Annotated[float, Number(0, 2000, whole=True)] = nan
    skewed: OptionalAnswer = None
    angle_deg: Annotated[float, Number(0, 90, "°")] = nan

    @property
    def is_skewed(self) -> bool:
        return bool(self.skewed) or (self.shape == "rect" and 0 < self.angle_deg < 90)

    @property
    def area_cm2(self) -> float:
        return self.depth_cm * (pi / 4 * self.depth_cm if self.shape == "circle" else self.width_cm)

    @property
    def is_short(self) -> bool:
        return self.clear_height_cm <= SHORT_COLUMN_RATIO * self.depth_cm

    @property
    def steel_cm2(self) -> float:
        by_share = self.main_steel_percent / 100 * self.area_cm2
        return self.main_steel_cm2 if given(self.main_steel_cm2) else by_share

    def check(self) -> Iterator[Fault]:
        if self.shape == "rect":
            yield from self.require("width_cm")
        elif self.shape == "circle" and abs(self.width_cm - self.depth_cm) > 0:
            yield fault("width_cm", "circle_width")
        percent = 100 * self.main_steel_cm2 / self.area_cm2
        if not given(self.main_steel_percent):
            yield from self.require("main_steel_cm2")
        elif abs(percent / self.main_steel_percent - 1) > 0.05:
            yield fault("main_steel_percent", "given_twice", other="main_steel_cm2")
        if percent < _MAIN_STEEL_PERCENT.low or percent > _MAIN_STEEL_PERCENT.high:
            yield fault("main_steel_cm2", "steel_share", percent=f"{percent:.2g}")
        if self.Vm_kgf < _LEAST_VM_KGF_CM2 * self.area_cm2:
            yield fault("Vm_kgf", "member_in_tf", meant=figure(1000 * self.Vm_kgf))
        if self.count < self.exterior_count:
            yield fault("count", "less_than", other="exterior_count")


class Joint(Part):
    """A stated moment counts before the listed column or the beam's section."""

    name: Name = ""
    column: Name = ""
    column_below_tf_m: _Moment = nan
    column_above_tf_m: Annotated[float, Number(0.2, 5000, "tf·m", or_zero=True)] = nan
    beam_hogging_tf_m: _Moment = nan
    beam_sagging_tf_m: _Moment = nan
    beam_width_cm: _Side = nan
    beam_depth_cm: _Side = nan
    beam_top_steel_cm2: _BeamSteel = nan
    beam_bottom_steel_cm2: _BeamSteel = nan
    exterior: OptionalAnswer = None
    count: Count = 1.0

    @property
    def needs_section(self) -> bool:
        return not (given(self.beam_hogging_tf_m) and given(self.beam_sagging_tf_m))

    def check(self) -> Iterator[Fault]:
        if not self.column:
            yield from self.require("column_below_tf_m", why="no_joint_column")
        for bending, steel in _BEAM_STEEL.items():
            share = getattr(self, steel) / (self.beam_width_cm * self.beam_depth_cm)
            if not given(share):
                yield from self.require(f"beam_{bending}_tf_m", why="no_joint_beam")
            elif share > _MOST_BEAM_STEEL:
                yield fault(steel, "steel_share", percent=f"{100 * share:.2g}")


class RcWall(Part):
    name: Name = ""
    storey: _Storey = "ground"
    thickness_cm: frames.WallThickness
    length_cm: frames.WallLength
    steel_ratio: frames.WallSteel = nan
    count: Count = 1.0
    confinement: Annotated[str, choice("confinement", "four_sides", "three_sides")] = ""
    shear_wall: OptionalAnswer = None

    def check(self) -> Iterator[Fault]:
        if self.storey == "ground":
            yield from self.require("steel_ratio")


class BrickWall(Part):
    name: Name = ""
    storey: _Storey = "ground"
    thickness_cm: frames.WallThickness
    length_cm: frames.WallLength
    confinement: Annotated[str, choice("confinement", "four_sides", "three_sides", "none")] = ""
    count: Count = 1.0

    def check(self) -> Iterator[Fault]:
        if self.storey == "ground":
            yield from self.require("confinement")


class Direction(FrameDirection):
    totals = ("column_total_kgf", "rc_wall_total_kgf", "brick_wall_total_kgf")
    members = ("columns", "rc_walls", "brick_walls")

    period_coefficient: _PeriodCoefficient = nan
    R: Ductility = nan
    ductility_reduction_r: Annotated[float, Number(0.05, 1)] = nan
    column_total_kgf: Total = nan
    rc_wall_total_kgf: Total = nan
    brick_wall_total_kgf: Total = nan
    columns: tuple[Column, ...] = ()
    rc_walls: tuple[RcWall, ...] = ()
    brick_walls: tuple[BrickWall, ...] = ()
    joints: tuple[Joint, ...] = ()

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        names = [column.name for column in self.columns]
        for at, joint in enumerate(self.joints):
            is_needed = joint.column and not given(joint.column_below_tf_m)
            if is_needed and names.count(joint.column) != 1:
                yield fault(("joints", at, "column"), "unknown_column")


class StreetHouse(Part):
    year_built: Annotated[float, Number(1, 2100, whole=True)]
    corner_arcades: Answer
    discontinuous_walls: Answer

    @property
    def gregorian_year(self) -> float:
        return self.year_built + ROC_OFFSET if self.year_built < 200 else self.year_built

    def check(self) -> Iterator[Fault]:
        if self.gregorian_year < 1850:
            yield fault("year_built", "not_a_year")


class Midrise(Part):
    constants: _Constants = "text"
    weight_constants: _Constants = ""
    period_coefficient: _PeriodCoefficient = nan
    R: Ductility = midrise.DUCTILITY
    Vbs_x_tf: _BaseShear = nan
    Vbs_y_tf: _BaseShear = nan
    weight_tf: Annotated[float, Number(100, 200_000, "tf")] = nan
    floor_area_each_m2: FloorArea = nan


class ConcreteSurvey(FrameSurvey):
    variant: Annotated[str, choice("variant", "E1-5", "2017")] = "E1-5"
    materials_kgf_cm2: Materials
    qualitative: Observed
    directions: Directions[Direction]
    street_house: StreetHouse | None = None
    midrise: Midrise | None = None

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        for item in items.OF_STRUCTURE[self.building.structure]:
            block = "building" if item.key == "era" else "qualitative"
            yield from self.require(f"{block}.{item.key}")
        yield from self.require("building.era")
        if self.loads and all(load.dead_tf_m2 < _LEAST_DEAD_TF_M2 for load in self.loads):
            yield fault(("loads", 0, "dead_tf_m2"), "too_light")
        for axis, direction in self.directions.items():
            yield from self._check_needs(axis, direction)
            yield from self._check_other_methods(axis, direction)

    def _check_needs(self, axis: str, direction: Direction) -> Iterator[Fault]:
        if self.variant == "2017" and direction.is_calculated:
            yield from self.require(f"directions.{axis}.R", why="needed_in_2017")
        needed = ["fc", "fy", "fyv", "cover_cm"] if direction.columns else []
        if any(wall.storey == "ground" for wall in direction.rc_walls):
            needed += ["wall_fc", "wall_fy"]
        if any(wall.confinement == "none" for wall in direction.brick_walls):
            needed.append("mortar")
        if any(joint.needs_section for joint in direction.joints):
            needed += ["fc", "fy"]
        for name in needed:
            yield from self.require(f"materials_kgf_cm2.{name}", why="needed_by_members")
        for at, column in enumerate(direction.columns):
            bars_cm = sqrt(4 * column.tie_bar_cm2 / pi) + sqrt(column.steel_cm2 / (6 * pi))
            if self.materials_kgf_cm2.cover_cm + bars_cm >= column.depth_cm / 2:
                yield fault(("directions", axis, "columns", at, "depth_cm"), "bars_do_not_fit")

    def _check_other_methods(self, axis: str, direction: Direction) -> Iterator[Fault]:
        if self.street_house and not direction.columns:
            yield fault(("directions", axis, "columns"), "street_house_columns")
        if not self.midrise:
            return
        if not has_exteriors(direction):
            yield from self.require(f"midrise.Vbs_{axis}_tf", why="midrise_strength")
        if not given(direction.period_coefficient):
            yield from self.require("midrise.period_coefficient")
        if not (self.loads or given(self.midrise.floor_area_each_m2)):
            yield from self.require("midrise.weight_tf")


def has_exteriors(direction: Direction) -> bool:
    """Whether the columns say how many of them end a frame, as the mid/high-rise method asks."""
    return bool(direction.columns) and all(given(each.exterior_count) for each in direction.columns)
