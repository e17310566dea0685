"""The steel and light steel parts of the form, for a batch of surveys of one of the two."""

import numpy as np

from seisgis.evaluate.survey.calculation import frames, outlook
from seisgis.evaluate.survey.calculation.rows import Rows, given_or
from seisgis.methods import steel, steel_members
from seisgis.methods.capacity import symmetry_factor
from seisgis.methods.ductility import CT_STEEL_FRAME, Floats, Numbers


def evaluate(buildings: Rows, redundancy: Numbers = 1.0) -> None:
    is_light = buildings.parts[0].building.structure == "light_steel"
    directions = buildings.directions()
    dead_kgf, load_kgf = frames.weights_kgf(buildings)
    plan, elevation = frames.symmetry_weights(buildings)
    buildings.record("phi_plan", symmetry_factor(plan))
    buildings.record("phi_elevation", symmetry_factor(elevation))
    regularity, weight = (
        each[directions.parents] for each in (steel.regularity(plan, elevation), dead_kgf)
    )

    walls = directions.members("rc_walls", "rc_wall")
    columns = _columns(directions, load_kgf[directions.parents], walls, is_pinned=is_light)
    compression, tension = _braces(directions)
    period_s = frames.period_s(directions, CT_STEEL_FRAME)
    if is_light:
        strength = regularity * (columns + compression + tension + _siding(directions))
        found = steel.light_capacity(strength, weight, period_s, directions.site)
        most_ductile = 1.0
    else:
        is_traditional = buildings.equals("qualitative.hinge_detail", "untreated")
        ductility = np.where(is_traditional, steel.TRADITIONAL_DUCTILITY, steel.IMPROVED_DUCTILITY)
        buildings.record("Rcol", ductility)
        storey = steel.Storey(
            columns=columns,
            weight=weight,
            column_ductility=redundancy * ductility[directions.parents],
            regularity=regularity,
            compression_braces=compression,
            rc_walls=_rc_walls(directions, walls),
            tension_braces=tension,
        )
        found = steel.form_capacity(storey, period_s, directions.site)
        most_ductile = steel.IMPROVED_DUCTILITY
    capacity = frames.settle_capacity(directions, found, most_ductile)
    frames.score(buildings, capacity)
    outlook.of_frames(buildings, directions, capacity, dead_kgf)


def _sections(members: Rows) -> steel_members.Section:
    sizes = ("width_cm", "depth_cm", "flange_cm", "web_cm")
    return steel_members.section(
        is_box=members.equals("shape", "box"),
        is_weak_axis=members.equals("shape", "h_weak"),
        **{name: members.numbers(name) for name in sizes},
    )


def _sum(members: Rows, strength_kgf: Floats) -> Floats:
    members.record("V_kgf", strength_kgf)
    return members.total(strength_kgf * members.numbers("count"))


def _columns(directions: Rows, load_kgf: Floats, walls: Rows, *, is_pinned: bool) -> Floats:
    columns = directions.members("columns", "column")
    sections, height_cm, fy = _sections(columns), *map(columns.numbers, ("clear_height_cm", "fy"))
    bearing_cm2 = columns.total(sections.area_cm2 * columns.numbers("count"))
    # Unlike concrete's, this direction's walls only: the source does not say which, and fewer walls
    # leave the columns more load and so less moment.
    bearing_cm2 += walls.total(frames.wall_cm2(walls) * walls.numbers("count"))
    axial = load_kgf[columns.parents] * sections.area_cm2 / bearing_cm2[columns.parents]
    ratio = steel_members.axial_ratio(sections, axial, height_cm, fy)
    top_moment = steel_members.top_moment_ratio(columns.of_survey("building.storeys")) * (
        not is_pinned
    )
    flexural = steel_members.flexural_shear_kgf(
        sections, axial=ratio, top_moment=top_moment, clear_height_cm=height_cm, fy=fy
    )
    shear = steel_members.shear_strength_kgf(sections, fy)
    steps = {
        "A_cm2": sections.area_cm2,
        "Z_cm3": sections.plastic_modulus_cm3,
        "r_cm": sections.least_radius_cm,
        "Fcr_kgf_cm2": steel_members.buckling_stress_kgf_cm2(
            height_cm, sections.least_radius_cm, fy
        ),
        "N_kgf": axial,
        "p": ratio,
        "k": top_moment,
        "Vm_kgf": flexural,
        "Vs_kgf": shear,
    }
    columns.record_all(steps)
    columns.note("column_overloaded", ratio >= 1)
    directions.note("steel_members", (columns.total(fy) > 0) & frames.counts(directions, "column"))
    total = _sum(columns, steel_members.column_strength_kgf(flexural, shear))
    return frames.group_strength_kgf(directions, "column", total)


def _braces(directions: Rows) -> tuple[Floats, Floats]:
    """Those in compression, and those in tension with the buckling-restrained ones."""
    braces = directions.members("braces", "brace")
    sections = _sections(braces)
    run_cm, rise_cm, fy = map(braces.numbers, ("run_cm", "rise_cm", "fy"))
    is_pushed = braces.equals("action", "compression")
    is_restrained = braces.equals("action", "buckling_restrained")
    area_cm2 = given_or(braces.numbers("area_cm2"), sections.area_cm2)
    length_cm = np.hypot(run_cm, rise_cm)
    buckling = steel_members.buckling_stress_kgf_cm2(length_cm, sections.least_radius_cm, fy)
    stress = np.where(is_pushed, buckling, fy)
    axial = np.where(is_restrained, 1000 * braces.numbers("axial_force_tf"), area_cm2 * stress)
    strength = steel_members.brace_strength_kgf(axial, run_cm, rise_cm)
    braces.record("A_cm2", area_cm2, ~is_restrained)
    braces.record("r_cm", sections.least_radius_cm, is_pushed)
    braces.record("Fcr_kgf_cm2", buckling, is_pushed)
    braces.record("N_kgf", axial)
    braces.record("V_kgf", strength)
    together = strength * braces.numbers("count")
    pushed, pulled = braces.total(together * is_pushed), braces.total(together * ~is_pushed)
    directions.note("steel_members", (pushed > 0) & frames.counts(directions, "compression_brace"))
    return (
        frames.group_strength_kgf(directions, "compression_brace", pushed),
        frames.group_strength_kgf(directions, "tension_brace", pulled),
    )


def _rc_walls(directions: Rows, walls: Rows) -> Floats:
    unit = frames.rc_wall_kgf_cm2(walls)
    walls.record("unit_kgf_cm2", unit)
    return frames.group_strength_kgf(
        directions, "rc_wall", _sum(walls, unit * frames.wall_cm2(walls))
    )


def _siding(directions: Rows) -> Floats:
    siding = directions.members("siding", "siding")
    area_cm2 = siding.numbers("equivalent_thickness_cm") * siding.numbers("equivalent_length_cm")
    total = _sum(siding, steel_members.siding_strength_kgf(area_cm2, siding.numbers("fy")))
    directions.note("siding", (total > 0) & frames.counts(directions, "siding"))
    return frames.group_strength_kgf(directions, "siding", total)
