"""Strong column, weak beam at the listed joints of a batch of concrete surveys."""

import numpy as np

from seisgis.evaluate.survey.calculation.rows import Rows, given_or, labels
from seisgis.methods import strong_column
from seisgis.methods.ductility import Floats


def add_joints(buildings: Rows) -> None:
    directions = buildings.directions()
    joints = directions.members("joints", "joint")
    below = given_or(joints.numbers("column_below_tf_m"), _listed_tf_m(joints, directions))
    above = given_or(joints.numbers("column_above_tf_m"), below)
    hogging, sagging = _beam_tf_m(joints, "hogging", "top"), _beam_tf_m(joints, "sagging", "bottom")
    beams = strong_column.beams_moment(hogging, sagging, joints.equals("exterior", True))
    ratio = (below + above) / beams
    fails = ratio.round(9) < strong_column.LEAST_RATIO
    moments = {"below": below, "above": above, "hogging": hogging, "sagging": sagging, "Mb": beams}
    for name, values in moments.items():
        joints.record(f"{name}_tf_m", values)
    joints.record("ratio", ratio)
    joints.record("passes", ~fails)
    joints.note("weak_columns", fails)

    count, least = joints.numbers("count"), np.full(len(directions.parts), np.nan)
    np.fmin.at(least, joints.parents, ratio)
    directions.record("joints.least_ratio", least)
    share = joints.total(count * fails) / np.maximum(joints.total(count), 1)
    directions.record("joints.failing_share", share, ~np.isnan(least))
    buildings.note("no_beams", buildings.equals("plan.flat_slab", True))


def _listed_tf_m(joints: Rows, directions: Rows) -> Floats:
    """Mnc of the column that each joint names."""
    found = np.full(len(joints.parts), np.nan)
    for at, (joint, parent) in enumerate(zip(joints.parts, joints.parents, strict=True)):
        columns = directions.parts[parent].columns
        for column, label in zip(columns, labels([each.name for each in columns]), strict=True):
            if joint.column and column.name == joint.column:
                step = f"{directions.prefixes[parent]}column.{label}.Vm_kgf"
                flexural_kgf = joints.results[at].steps[step]
                found[at] = strong_column.column_moment_tf_m(flexural_kgf, column.clear_height_cm)
    return found


def _beam_tf_m(joints: Rows, bending: str, face: str) -> Floats:
    # The design f'c, since low cores would weaken the beam on paper and flatter the joint.
    of_section = strong_column.beam_moment_tf_m(
        steel_cm2=joints.numbers(f"beam_{face}_steel_cm2"),
        width_cm=joints.numbers("beam_width_cm"),
        depth_cm=joints.numbers("beam_depth_cm"),
        fc=joints.of_survey("materials_kgf_cm2.fc"),
        fy=joints.of_survey("materials_kgf_cm2.fy"),
    )
    return given_or(joints.numbers(f"beam_{bending}_tf_m"), of_section)
