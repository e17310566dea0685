"""What concrete and steel surveys share: loads, extra points, and the inputs of the indicators."""

from collections.abc import Iterator
from math import nan
from typing import Annotated, Any, ClassVar

from seisgis.evaluate.survey.schema.common import Count, FloorArea, Name, OptionalAnswer, Survey
from seisgis.evaluate.survey.schema.detailed import PeriodCoefficient, PlanLength, repeated
from seisgis.evaluate.survey.schema.kinds import Number, choice, figure
from seisgis.evaluate.survey.schema.parsing import Directions, Fault, Part, fault, given
from seisgis.methods.scoring import SEVERITY, SYMMETRY
from seisgis.schema.columns import AXES

Severity = Annotated[str, choice("severity", *SEVERITY)]
Symmetry = Annotated[str, choice("symmetry", *SYMMETRY)]
Bays = Annotated[float, Number(1, 100)]
BasementRatio = Annotated[float, Number(0, 20)]
Slenderness = Annotated[float, Number(0.5, 100)]
ConcreteStrength = Annotated[float, Number(70, 1000, "kgf/cm²")]
SteelStrength = Annotated[float, Number(1500, 8000, "kgf/cm²")]
WallThickness = Annotated[float, Number(5, 100, "cm")]
WallLength = Annotated[float, Number(30, 20_000, "cm")]
WallSteel = Annotated[float, Number(0, 0.04)]
Total = Annotated[float, Number(200, 2e8, "kgf", or_zero=True)]
CapacityG = Annotated[float, Number(0, 3, "g")]
_Extra = Annotated[float, Number(0, 2)]
_Force = Annotated[float, Number(200, 2e8, "kgf")]
_Displacement = Annotated[float, Number(0.0001, 500, "cm")]
_Drift = Annotated[float, Number(0, 0.1)]
_Stiffness = Annotated[float, Number(50, 1e10, "kgf/cm")]
_Offset = Annotated[float, Number(0, 100, "m")]
_Projection = Annotated[float, Number(0, 500, "m")]
_Position = Annotated[float, Number(-2000, 2000, "m")]

# Typed in tf, a total comes to less than these shares of the weight. Real columns carry more,
# and walls that carry less are of no account.
_LEAST_COLUMN_SHARE, _LEAST_OTHER_SHARE = 0.003, 0.0003


class Load(Part):
    dead_tf_m2: Annotated[float, Number(0.01, 3, "tf/m²")]
    live_tf_m2: Annotated[float, Number(0, 1.9, "tf/m²")]
    area_m2: FloorArea


class ExtraPoints(Part):
    staged_or_doubtful_quality: _Extra = nan
    past_disaster: _Extra = nan
    live_load_raised: _Extra = nan
    tilt: _Extra = nan
    live_load_lowered: _Extra = nan


class Level(Part):
    """A floor, and the storey beneath it."""

    level: Name
    elevation_cm: Annotated[float, Number(150, 52_000, "cm", or_zero=True)]
    weight_kgf: Annotated[float, Number(2000, 2e8, "kgf")] = nan
    force_x_kgf: _Force = nan
    displacement_x_cm: _Displacement = nan
    drift_ratio_x: _Drift = nan
    shear_x_kgf: _Force = nan
    stiffness_x_kgf_cm: _Stiffness = nan
    strength_x_kgf: _Force = nan
    force_y_kgf: _Force = nan
    displacement_y_cm: _Displacement = nan
    drift_ratio_y: _Drift = nan
    shear_y_kgf: _Force = nan
    stiffness_y_kgf_cm: _Stiffness = nan
    strength_y_kgf: _Force = nan
    width_x_m: PlanLength = nan
    width_y_m: PlanLength = nan
    penthouse: OptionalAnswer = None
    gross_area_m2: FloorArea = nan
    opening_area_m2: Annotated[float, Number(0, 500_000, "m²")] = nan
    diaphragm_stiffness: Annotated[float, Number(1e-6, 1e15)] = nan

    def check(self) -> Iterator[Fault]:
        if given(self.opening_area_m2):
            yield from self.require("gross_area_m2")
        if self.gross_area_m2 < self.opening_area_m2:
            yield fault("gross_area_m2", "less_than", other="opening_area_m2")


class Offset(Part):
    """A wall or braced bay that does not stand on the one below."""

    name: Name = ""
    level: Name
    length_m: Annotated[float, Number(0.3, 100, "m")] = nan
    in_plane_offset_m: _Offset = nan
    out_of_plane_offset_m: _Offset = nan
    stops: OptionalAnswer = None

    def check(self) -> Iterator[Fault]:
        if given(self.in_plane_offset_m):
            yield from self.require("length_m")
        elif self.stops is None:
            yield from self.require("out_of_plane_offset_m", why="no_offset")


class Plan(Part):
    plan_x_m: PlanLength = nan
    plan_y_m: PlanLength = nan
    projection_x_m: _Projection = nan
    projection_y_m: _Projection = nan
    non_parallel: OptionalAnswer = None
    flat_slab: OptionalAnswer = None

    def check(self) -> Iterator[Fault]:
        if given(self.projection_x_m) or given(self.projection_y_m):
            yield from self.require("plan_x_m", "plan_y_m", "projection_x_m", "projection_y_m")
        for axis in AXES:
            if getattr(self, f"plan_{axis}_m") < getattr(self, f"projection_{axis}_m"):
                yield fault(f"plan_{axis}_m", "less_than", other=f"projection_{axis}_m")


class Torsion(Part):
    id: Name
    d_max_cm: _Displacement
    d_avg_cm: _Displacement

    def check(self) -> Iterator[Fault]:
        if self.d_max_cm < self.d_avg_cm:
            yield fault("d_max_cm", "less_than", other="d_avg_cm")


class Eccentricity(Part):
    id: Name
    mass_centre_m: _Position
    rigidity_centre_m: _Position
    plan_length_m: Annotated[float, Number(2, 500, "m")]


_BRACED_BAY = ("bay_cm", "column_area_cm2", "area_cm2")
_STIFFNESS_NEEDS = {
    "frame": ("column_inertia_cm4", "beam_inertia_over_span_cm3"),
    "wall": ("area_cm2",),
    "coupled_walls": ("bay_cm", "beam_inertia_cm4", "clear_span_cm"),
    "diagonal": _BRACED_BAY,
    "x_brace": _BRACED_BAY,
    "k_brace": _BRACED_BAY,
}


class StiffnessElement(Part):
    """A frame line, a wall or a braced bay of the storey beneath `level`."""

    level: Name
    element: Annotated[str, choice("element", *_STIFFNESS_NEEDS)]
    modulus_kgf_cm2: Annotated[float, Number(5000, 2.5e6, "kgf/cm²")]
    column_inertia_cm4: Annotated[float, Number(100, 1e11, "cm⁴")] = nan
    beam_inertia_over_span_cm3: Annotated[float, Number(0.1, 1e8, "cm³")] = nan
    area_cm2: Annotated[float, Number(0.5, 1e7, "cm²")] = nan
    bay_cm: WallLength = nan
    column_area_cm2: Annotated[float, Number(5, 1e5, "cm²")] = nan
    beam_inertia_cm4: Annotated[float, Number(100, 1e10, "cm⁴")] = nan
    clear_span_cm: WallLength = nan
    count: Count = 1.0

    def check(self) -> Iterator[Fault]:
        return self.require(*_STIFFNESS_NEEDS.get(self.element, ()))


class FrameDirection(Part):
    """Ac1 and Ac2 count before totals, and the total of a group before its members."""

    totals: ClassVar[tuple[str, ...]]
    members: ClassVar[tuple[str, ...]]

    period_coefficient: PeriodCoefficient = nan
    Ac1_g: CapacityG = nan
    Ac2_g: CapacityG = nan
    bays: Bays = nan
    frames: Annotated[float, Number(1, 100, whole=True)] = nan
    base_width_m: PlanLength = nan
    stiffness: tuple[StiffnessElement, ...] = ()

    @property
    def is_calculated(self) -> bool:
        return not (given(self.Ac1_g) or given(self.Ac2_g))

    def check(self) -> Iterator[Fault]:
        if not self.is_calculated:
            yield from self.require("Ac1_g", "Ac2_g")
            if self.Ac2_g < self.Ac1_g:
                yield fault("Ac2_g", "less_than", other="Ac1_g")
            return
        yield from self.require("period_coefficient")
        if not any(given(getattr(self, name)) for name in self.totals + self.members):
            yield fault(self.totals[0], "no_strength")


class FrameSurvey(Survey):
    loads: tuple[Load, ...] = ()
    extra_points: ExtraPoints
    directions: Directions[Any]
    Cd: Annotated[float, Number(1, 8)] = nan
    storeys: tuple[Level, ...] = ()
    torsion: tuple[Torsion, ...] = ()
    eccentricity: tuple[Eccentricity, ...] = ()
    offsets: tuple[Offset, ...] = ()
    plan: Plan

    @property
    def floor_area_m2(self) -> float:
        """Of all the floors together."""
        return sum(load.area_m2 for load in self.loads)

    def check(self) -> Iterator[Fault]:
        yield from super().check()
        yield from repeated([each.level for each in self.storeys], "storeys", "level")
        yield from repeated([each.elevation_cm for each in self.storeys], "storeys", "elevation_cm")
        yield from repeated([each.id for each in self.torsion], "torsion", "id")
        yield from repeated([each.id for each in self.eccentricity], "eccentricity", "id")
        for axis, direction in self.directions.items():
            yield from self._check_direction(axis, direction)

    def _check_direction(self, axis: str, direction: FrameDirection) -> Iterator[Fault]:
        if direction.is_calculated or any(getattr(direction, name) for name in direction.members):
            yield from self.require("loads", why="no_rows")
        weight_kgf = 1000 * sum(load.dead_tf_m2 * load.area_m2 for load in self.loads)
        for at, name in enumerate(direction.totals):
            least = _LEAST_OTHER_SHARE if at else _LEAST_COLUMN_SHARE
            if 0 < getattr(direction, name) < least * weight_kgf:
                yield fault(("directions", axis, name), "total_in_tf", weight=figure(weight_kgf))
        levels = {each.level for each in self.storeys if each.elevation_cm != 0}
        for at, element in enumerate(direction.stiffness):
            if element.level not in levels:
                yield fault(("directions", axis, "stiffness", at, "level"), "unknown_level")
