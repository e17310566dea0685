"""From the two directions of a survey to the building: levels, strength to add, and measures."""

from typing import Any

from seisgis.evaluate.survey.calculation.irregularities import IN_ELEVATION, IN_PLAN, OFFSETS
from seisgis.evaluate.survey.calculation.result import FORBIDDEN_NOTES, WEAK_STOREY_NOTES, Result
from seisgis.methods import performance
from seisgis.methods.performance import EARTHQUAKES, OBJECTIVES, RUNGS
from seisgis.schema.columns import AXES

_IRREGULAR = {*WEAK_STOREY_NOTES, "torsion", "extreme_torsion", "eccentricity", "mass"}
_IRREGULAR |= {*IN_ELEVATION, *IN_PLAN}
# The form takes little or no account of these, so their measures stand even beside a good grade.
_UNSCORED = {*IN_ELEVATION, *IN_PLAN, "weak_columns", "low_redundancy", "overturning"}
_MARKED = ("medium", "high")
_DAMAGE = ("column_damage", "beam_damage", "brace_damage", "wall_damage")
_DECAY = ("cracks_corrosion", "corrosion")

# Each measure, with the notes and the answers on the form that call for it.
_MEASURES: dict[str, tuple[tuple[str, ...], dict[str, tuple[object, ...]]]] = {
    "brace_soft_storey": (WEAK_STOREY_NOTES, {}),
    "add_walls_or_braces": (
        ("p_delta", "unstable", "grossly_short_of_strength"),
        {"lacks_strength": (True,)},
    ),
    "balance_stiffness": (
        ("torsion", "extreme_torsion", "eccentricity", "setback", "non_parallel", "low_redundancy"),
        {"plan_symmetry": ("poor",), "has_one_bay": (True,)},
    ),
    "separate_walls": (
        (),
        {"short_column": _MARKED, "short_beam": _MARKED, "has_short_columns": (True,)},
    ),
    "confine_columns": (("columns_fail_in_shear", "high_axial_load"), {"has_old_hoops": (True,)}),
    "strengthen_columns": (("weak_columns",), {}),
    "support_discontinuous_walls": (
        ("fewer_ground_walls", *OFFSETS),
        {"discontinuous_walls": (True,)},
    ),
    "tie_diaphragms": (("diaphragm", "reentrant_corner"), {}),
    "check_uplift": (("overturning",), {}),
    "anchor_walls": ((), {"has_loose_walls": (True,)}),
    "add_ring_beam": ((), {"gables_restrained": (False,), "wall_tops_restrained": (False,)}),
    "improve_steel_joints": ((), {"hinge_detail": ("untreated",)}),
    "improve_braces": ((), {"bracing": ("concentric",)}),
    "repair_damage": (
        (),
        dict.fromkeys(_DAMAGE + _DECAY, _MARKED)
        | dict.fromkeys(
            ("severe_deformation", "severe_member_damage", "severe_roof_damage"), (True,)
        )
        | {
            "deterioration": ("slight", "severe"),
            "roof_truss_sound": (False,),
            "system_complete": (False,),
        },
    ),
}


def is_irregular(result: Result) -> bool:
    observed = getattr(result.survey, "qualitative", None)
    symmetries = (getattr(observed, name, "") for name in ("plan_symmetry", "elevation_symmetry"))
    return "poor" in symmetries or not _IRREGULAR.isdisjoint(result.notes)


def note_analysis_limits(result: Result) -> None:
    """Section 4.2 of the 2005 draft code: where static analysis is not enough."""
    building = result.survey.building
    is_tall = building.height_m >= 50 or building.storeys >= 15
    if is_tall or ((building.height_m > 20 or building.storeys > 5) and is_irregular(result)):
        result.note("beyond_static")


def conclude(result: Result) -> None:
    steps = result.steps

    def of_directions(name: str) -> list[Any]:
        return [steps[f"{axis}.{name}"] for axis in AXES if f"{axis}.{name}" in steps]

    steps["performance.use_group"] = performance.USE_GROUPS[result.use_group]
    for name in RUNGS:
        steps[f"performance.{name}"] = min(of_directions(name))
    for name in EARTHQUAKES:
        levels = of_directions(f"level_{name}")
        steps[f"performance.level_{name}"] = max(levels, key=performance.LEVELS.index)
    for name in OBJECTIVES:
        margin = steps[f"performance.margin_{name}"] = min(of_directions(f"margin_{name}"))
        steps[f"performance.meets_{name}"] = (
            round(margin, 9) >= 1 and "condition_failed" not in result.notes
        )
    if gaps_m := of_directions("own_gap_m"):
        steps["performance.own_gap_m"] = max(gaps_m)

    for axis in AXES:
        _size_retrofit(result, f"{axis}.retrofit.")
    falls_short = any(of_directions("retrofit.falls_short"))
    verdict = result.detailed_result
    is_wanting = falls_short or verdict or result.grade not in (None, "no_concern")
    if verdict == "pass":
        return
    if is_wanting or result.has(*FORBIDDEN_NOTES):
        result.measures = _measures(result)
    elif found := _UNSCORED.intersection(result.notes):
        result.measures = [code for code, (notes, _) in _MEASURES.items() if found & set(notes)]


def _size_retrofit(result: Result, prefix: str) -> None:
    """The largest of the routes that apply, less the present strength."""
    steps = result.steps
    if not steps.get(f"{prefix}falls_short", True):
        steps[f"{prefix}added_tf"] = 0.0
        return
    routes = ["by_margin_tf", "by_force_tf"]
    if not is_irregular(result):
        routes.append("by_displacement_tf")
    elif f"{prefix}by_displacement_tf" in steps:
        steps[f"{prefix}displacement_applies"] = False
    if needs := [steps[prefix + route] for route in routes if prefix + route in steps]:
        steps[f"{prefix}required_tf"] = max(needs)
        steps[f"{prefix}added_tf"] = max(max(needs) - steps[f"{prefix}present_tf"], 0.0)
    elif f"{prefix}falls_short" in steps:
        result.note("retrofit_not_sized", prefix[0].upper())


def _measures(result: Result) -> list[str]:
    survey = result.survey
    blocks = filter(None, (getattr(survey, name, None) for name in ("qualitative", "street_house")))
    findings = {key: answer for block in blocks for key, answer in vars(block).items()}
    directions = [each for _, each in getattr(survey, "directions", {}).items()]
    columns = [column for each in directions for column in getattr(each, "columns", ())]
    walls = [wall for each in directions for wall in getattr(each, "brick_walls", ())]
    findings |= {
        "lacks_strength": "retrofit_not_sized" in result.notes
        or any(result.steps.get(f"{axis}.retrofit.added_tf") for axis in AXES),
        "has_one_bay": findings.get("bays", 2) < 1.5,
        "has_short_columns": any(getattr(column, "is_short", False) for column in columns),
        "has_old_hoops": survey.building.structure == "rc"
        and survey.building.era not in ("", "post1997"),
        "has_loose_walls": any(getattr(wall, "confinement", "") == "none" for wall in walls),
    }
    return [
        code
        for code, (notes, answers) in _MEASURES.items()
        if result.has(*notes) or any(findings.get(key) in values for key, values in answers.items())
    ]
