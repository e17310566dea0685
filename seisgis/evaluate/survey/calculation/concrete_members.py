"""The three group strengths of each direction of concrete surveys, from their members."""

from dataclasses import replace

import numpy as np

from seisgis.evaluate.survey.calculation import frames
from seisgis.evaluate.survey.calculation.rows import Rows, given_or
from seisgis.methods import concrete_members, indicators
from seisgis.methods.concrete_members import Columns
from seisgis.methods.ductility import Choices, Floats, Numbers


def strengths_kgf(directions: Rows, load_kgf: Floats) -> tuple[Floats, Floats, Floats]:
    """Vc, Vw and Vb. `load_kgf` is W for each direction."""
    columns = directions.members("columns", "column")
    rc_walls = directions.members("rc_walls", "rc_wall")
    brick_walls = directions.members("brick_walls", "brick_wall")

    column_cm2 = columns.total(columns.numbers("area_cm2") * columns.numbers("count"))
    # The walls of both directions carry the weight, whichever way the storey is pushed.
    wall_cm2 = rc_walls.total(_wall_cm2(rc_walls, "ground")).reshape(-1, 2).sum(axis=1).repeat(2)
    stress = load_kgf[columns.parents] / (column_cm2 + wall_cm2)[columns.parents]
    ordinary, short = _columns(columns, stress, directions)
    _compare_wall_areas(directions, column_cm2, rc_walls, brick_walls)
    return (
        frames.group_strength_kgf(directions, "column", ordinary),
        frames.group_strength_kgf(directions, "rc_wall", short + _rc_walls(rc_walls)),
        frames.group_strength_kgf(directions, "brick_wall", _brick_walls(brick_walls, directions)),
    )


def record_concrete_strength(buildings: Rows) -> None:
    """The f'c of the columns: the design value, unless cores show less."""
    for result, survey in zip(buildings.results, buildings.parts, strict=True):
        materials = survey.materials_kgf_cm2
        fc = materials.fc
        if materials.cores and not np.isnan(fc):
            fc = concrete_members.strength_from_cores_kgf_cm2(np.array(materials.cores), fc)
        if not np.isnan(fc):
            result.steps["fc_kgf_cm2"] = fc


def _sections(columns: Rows) -> Columns:
    sizes = ("width_cm", "depth_cm", "clear_height_cm", "tie_bar_cm2", "tie_legs", "tie_spacing_cm")
    return Columns(
        is_circle=columns.equals("shape", "circle"),
        main_steel_cm2=columns.numbers("steel_cm2"),
        fc=np.array([result.steps["fc_kgf_cm2"] for result in columns.results]),
        **{name: columns.numbers(name) for name in sizes},
        **{
            name: columns.of_survey(f"materials_kgf_cm2.{name}")
            for name in ("cover_cm", "fy", "fyv")
        },
    )


def _columns(columns: Rows, stress_kgf_cm2: Floats, directions: Rows) -> tuple[Floats, Floats]:
    """The sums of the ordinary columns, and of the short ones, which count as RC walls."""
    sections = _sections(columns)
    axial = stress_kgf_cm2 * sections.area_cm2
    stated = columns.numbers("Vm_kgf")
    substitute, neutral_axis_cm = concrete_members.flexure(sections, axial)
    flexural = given_or(stated, substitute)
    shear = concrete_members.shear_strength_kgf(sections)
    is_short = columns.equals("is_short", True)
    strength = _strength_kgf(flexural, shear, is_short)

    steps = {"As_cm2": sections.main_steel_cm2, "e_cm": sections.edge_cm, "N_kgf": axial}
    steps |= {"Vm_kgf": flexural, "Vs_kgf": shear, "V_kgf": strength}
    columns.record_all(steps)
    columns.record("x_cm", neutral_axis_cm, np.isnan(stated))
    columns.record("is_short", is_short, is_short)
    _failure_modes(columns, sections, flexural, axial)

    is_substitute = columns.total(np.isnan(stated) & ~is_short) > 0
    directions.note("column_flexure", is_substitute & frames.counts(directions, "column"))
    directions.note(
        "short_columns", (columns.total(is_short) > 0) & frames.counts(directions, "rc_wall")
    )
    columns.note("column_overloaded", flexural == 0)
    columns.note("skewed_columns", columns.equals("is_skewed", True))
    _project(columns, sections, axial, strength)
    together = strength * columns.numbers("count")
    return columns.total(together * ~is_short), columns.total(together * is_short)


def _strength_kgf(flexural_kgf: Floats, shear_kgf: Floats, is_short: Choices) -> Floats:
    ordinary = concrete_members.column_strength_kgf(flexural_kgf, shear_kgf)
    return np.where(is_short & (flexural_kgf != 0), shear_kgf, ordinary)


def _project(columns: Rows, sections: Columns, axial_kgf: Floats, strength_kgf: Floats) -> None:
    """The strength of skewed columns along the axis, which the form itself does not use."""
    angle_deg = columns.numbers("angle_deg")
    is_turned = (angle_deg > 0) & columns.equals("shape", "rect")
    if not is_turned.any():
        return
    width_cm = np.where(is_turned, sections.width_cm, sections.depth_cm)
    turned = replace(sections, width_cm=sections.depth_cm, depth_cm=width_cm)
    across = _strength_kgf(
        concrete_members.flexure(turned, axial_kgf)[0],
        concrete_members.shear_strength_kgf(turned),
        sections.clear_height_cm <= concrete_members.SHORT_COLUMN_RATIO * width_cm,
    )
    projected = concrete_members.skewed_strength_kgf(strength_kgf, across, angle_deg)
    columns.record("V2_kgf", across, is_turned)
    columns.record("V_projected_kgf", projected, is_turned)


def _failure_modes(
    columns: Rows, sections: Columns, flexural_kgf: Floats, axial_kgf: Floats
) -> None:
    is_modern = np.array([each.survey.building.era == "post1997" for each in columns.results], bool)
    ratio = indicators.shear_demand_ratio(sections, flexural_kgf, axial_kgf)
    mode = indicators.failure_mode(
        sections,
        ratio,
        has_135_hooks=columns.equals("hooks", "135") | (columns.equals("hooks", "") & is_modern),
        has_closed_hoops=~columns.equals("hooks", "lapped"),
    )
    axial_ratio = axial_kgf / (sections.fc * sections.area_cm2)
    stands = flexural_kgf > 0
    columns.record("Vp_over_V0", ratio, stands)
    columns.record("failure_mode", np.array(indicators.FAILURE_MODES)[mode], stands)
    columns.record("axial_ratio", axial_ratio)
    columns.note("columns_fail_in_shear", mode == indicators.FAILURE_MODES.index("shear"))
    columns.note("high_axial_load", axial_ratio > indicators.HIGH_AXIAL_RATIO)


def _wall_cm2(walls: Rows, storey: str) -> Floats:
    return frames.wall_cm2(walls) * walls.numbers("count") * walls.equals("storey", storey)


def _sum_of_ground_walls(walls: Rows, unit_kgf_cm2: Floats) -> Floats:
    is_ground = walls.equals("storey", "ground")
    strength = unit_kgf_cm2 * walls.numbers("thickness_cm") * walls.numbers("length_cm")
    walls.record("unit_kgf_cm2", unit_kgf_cm2, is_ground)
    walls.record("V_kgf", strength, is_ground)
    return walls.total(np.where(is_ground, strength * walls.numbers("count"), 0))


def _rc_walls(walls: Rows) -> Floats:
    return _sum_of_ground_walls(walls, frames.rc_wall_kgf_cm2(walls))


def _brick_walls(walls: Rows, directions: Rows) -> Floats:
    confined = concrete_members.CONFINED_BRICK_KGF_CM2
    unit = given_or(
        np.array([confined.get(wall.confinement, np.nan) for wall in walls.parts]),
        concrete_members.unconfined_brick_kgf_cm2(walls.of_survey("materials_kgf_cm2.mortar")),
    )
    total = _sum_of_ground_walls(walls, unit)
    directions.note("brick_walls", (total > 0) & frames.counts(directions, "brick_wall"))
    return total


def _compare_wall_areas(directions: Rows, column_cm2: Floats, rc: Rows, brick: Rows) -> None:
    """The ground storey against a typical one, taken to have the same columns."""
    is_shear_wall = rc.equals("shear_wall", True)

    def weighted_cm2(storey: str) -> Numbers:
        return indicators.weighted_area(
            shear_walls=rc.total(_wall_cm2(rc, storey) * is_shear_wall),
            columns=column_cm2,
            other_rc_walls=rc.total(_wall_cm2(rc, storey) * ~is_shear_wall),
            brick_walls=brick.total(_wall_cm2(brick, storey)),
        )

    has_typical = rc.total(_wall_cm2(rc, "typical")) + brick.total(_wall_cm2(brick, "typical")) > 0
    ground = weighted_cm2("ground")
    typical = np.where(has_typical & (column_cm2 > 0), weighted_cm2("typical"), np.nan)
    directions.record("ground_area_cm2", ground, typical > 0)
    directions.record("typical_area_cm2", typical)
    directions.record("area_ratio", ground / typical)
    directions.note("fewer_ground_walls", ground < indicators.WEAK_STOREY_RATIO * typical)
