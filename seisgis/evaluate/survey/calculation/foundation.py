"""Where a building meets the ground: the class of its borehole log, and overturning."""

from math import isnan, nan
from typing import Any

import numpy as np

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.methods import amplification, borehole, overturning
from seisgis.methods.ductility import Floats
from seisgis.schema.columns import AXES


def add_borehole(result: Result) -> None:
    site = result.survey.site
    log, found = site.log, borehole.classify(site.log)
    result.record("borehole", **found)
    for number, layer in enumerate(zip(log.counted_m, log.speeds_m_s, strict=True), 1):
        result.record(f"borehole.{number}", counted_m=layer[0], vs_m_s=layer[1])
    stated = amplification.site_class(site.vs30_m_s) if isnan(site.site_class) else site.site_class
    if result.demand.in_basin:
        use = "basin"
    else:
        use = "used" if result.demand.source == "position" and isnan(stated) else "unused"
        if stated < found["site_class"]:
            result.note("firmer_than_log")
    result.steps["borehole.use"] = use


def add_overturning(result: Result) -> None:
    for axis in AXES:
        holders = (result.survey, result.survey.detailed)
        directions = [getattr(getattr(each, "directions", None), axis, None) for each in holders]
        widths_m = [getattr(each, "base_width_m", nan) for each in directions]
        if all(map(isnan, widths_m)):
            continue
        heights_m, weights_tf, forces_tf = _floors(result, axis)
        width_m, weight_tf = np.nanmin(widths_m), weights_tf.sum()
        moment_tf_m = overturning.base_moment(forces_tf, heights_m)
        ratio = overturning.resisting_moment(weight_tf, width_m) / moment_tf_m
        if isnan(ratio):
            result.note("overturning_unchecked", axis.upper())
            continue
        steps = {"tau": overturning.reduction(len(heights_m)), "M0_tf_m": moment_tf_m}
        result.record(f"{axis}.overturning", **steps, W_tf=weight_tf, B_m=width_m, ratio=ratio)
        if ratio < overturning.LEAST_RATIO:
            result.note("overturning", axis.upper())


def _floors(result: Result, axis: str) -> Floats:
    """Heights, weights and forces: of the design force, else of a full table of storeys."""
    survey: Any = result.survey
    if survey.detailed and survey.detailed.design:
        rows = [
            [floor.height_m, floor.weight_tf, result.steps[f"{axis}.design.F{number}_tf"]]
            for number, floor in enumerate(survey.detailed.floors_upward, 1)
        ]
        rows[-1][2] += result.steps[f"{axis}.design.Ft_tf"]
        return np.array(rows).T
    levels = [level for level in getattr(survey, "storeys", ()) if level.elevation_cm > 0]
    if len(levels) < survey.building.storeys:
        return np.full((3, 1), nan)
    keys = ("elevation_cm", "weight_kgf", f"force_{axis}_kgf")
    return (np.array([[getattr(each, key) for key in keys] for each in levels]) / (100, 1e3, 1e3)).T
