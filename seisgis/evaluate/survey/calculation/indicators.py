"""The screening indicators of one concrete or steel survey, as far as its data allow."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.evaluate.survey.calculation.rows import given_or
from seisgis.evaluate.survey.schema.frames import FrameSurvey, Level, StiffnessElement
from seisgis.methods import indicators, storey_stiffness
from seisgis.methods.ductility import Floats
from seisgis.schema.columns import AXES


def add_indicators(result: Result, survey: FrameSurvey) -> None:
    for edge in survey.torsion:
        amplification = indicators.torsional_amplification(edge.d_max_cm, edge.d_avg_cm)
        result.steps[f"Ax.{edge.id}"] = amplification
        if edge.d_max_cm > indicators.EXTREME_TORSION_RATIO * edge.d_avg_cm:
            result.note("extreme_torsion", edge.id)
        elif amplification > 1:
            result.note("torsion", edge.id)
    for floor in survey.eccentricity:
        offset = indicators.eccentricity(
            floor.mass_centre_m, floor.rigidity_centre_m, floor.plan_length_m
        )
        result.steps[f"eccentricity.{floor.id}"] = float(offset)
        if offset > indicators.ECCENTRICITY_LIMIT:
            result.note("eccentricity", floor.id)

    levels = [level for level in survey.storeys if level.elevation_cm > 0]
    if levels:
        storeys = _Storeys(result, sorted(levels, key=lambda level: level.elevation_cm))
        _mass(storeys)
        for axis in AXES:
            _softness(storeys, axis, survey.directions[axis].stiffness)
            _weakness(storeys, axis)
        if len(levels) < survey.building.storeys:
            result.note("storeys_missing")  # the weight carried, and so the stability, is unknown
            return
        # The report's ΣG takes in the ground floor's own weight, where that is listed.
        ground_kgf = np.nansum(
            [each.weight_kgf for each in survey.storeys if not each.elevation_cm]
        )
        for axis in AXES:
            _stability(storeys, axis, survey)
            _stiffness_to_weight(storeys, axis, ground_kgf)


class _Storeys:
    """The storeys from the ground up, each named after the floor that covers it."""

    def __init__(self, result: Result, levels: list[Level]) -> None:
        self.result, self.levels = result, levels
        self.heights_cm = np.diff(self["elevation_cm"], prepend=0)

    def __getitem__(self, key: str) -> Floats:
        return np.array([getattr(level, key) for level in self.levels])

    def record(self, name: str, values: Floats) -> None:
        for level, value in zip(self.levels, values.tolist(), strict=True):
            if np.isfinite(value):
                self.result.steps[f"{name}.{level.level}"] = value

    def note(self, code: str, axis: str, where: ArrayLike) -> None:
        for at in np.flatnonzero(where):
            self.result.note(code, f"{axis.upper()} {self.levels[at].level}".strip())

    def note_gaps(self, code: str, axis: str, found: Floats, *inputs: Floats) -> None:
        """A check that was begun but lacks a value must not look like one that passed."""
        if np.isnan(found).any() and not np.isnan(inputs).all():
            self.result.note(code, axis.upper())

    def drift_cm(self, axis: str) -> Floats:
        drift = np.diff(self[f"displacement_{axis}_cm"], prepend=0)
        return given_or(drift, self[f"drift_ratio_{axis}"] * self.heights_cm)

    def shear_kgf(self, axis: str) -> Floats:
        return given_or(self[f"shear_{axis}_kgf"], np.cumsum(self[f"force_{axis}_kgf"][::-1])[::-1])


def _mass(storeys: _Storeys) -> None:
    weights = storeys["weight_kgf"]
    if len(weights) > 1 and weights[-1] < weights[-2]:
        weights[-1] = np.nan  # a light roof is no irregularity
    storeys.note("mass", "", indicators.over_least_neighbour(weights) > indicators.MASS_RATIO)


def _softness(storeys: _Storeys, axis: str, elements: Sequence[StiffnessElement]) -> None:
    """Stiffness as stated, else from the elements, else as a model's shear over its drift."""
    of_elements = np.array(
        [
            sum(
                _stiffness_kgf_cm(each, height_cm) for each in elements if each.level == level.level
            )
            or np.nan
            for level, height_cm in zip(storeys.levels, storeys.heights_cm, strict=True)
        ]
    )
    drift_cm = storeys.drift_cm(axis)
    of_model = storeys.shear_kgf(axis) / np.where(drift_cm > 0, drift_cm, np.nan)
    # Stiffnesses from different sources cannot be compared with each other.
    sources = (storeys[f"stiffness_{axis}_kgf_cm"], of_elements, of_model)
    stiffness = min(sources, key=lambda each: np.isnan(each).sum())
    storeys.note_gaps("softness_unchecked", axis, stiffness, *sources)
    if stiffness is of_elements:
        storeys.result.note("stiffness_of_elements")
    storeys.record(f"stiffness_{axis}", stiffness)
    storeys.record(f"stiffness_ratio_{axis}", indicators.over_storey_above(stiffness))
    storeys.record(f"stiffness_ratio3_{axis}", indicators.over_three_above(stiffness))
    is_extreme = indicators.is_softer_than(stiffness, indicators.EXTREMELY_SOFT)
    storeys.note("extremely_soft_storey", axis, is_extreme)
    storeys.note(
        "soft_storey", axis, indicators.is_softer_than(stiffness, indicators.SOFT) & ~is_extreme
    )


def _stiffness_kgf_cm(element: StiffnessElement, height_cm: float) -> float:
    storey = {"modulus": element.modulus_kgf_cm2, "height_cm": height_cm}
    if element.element == "frame":
        beams, columns = element.beam_inertia_over_span_cm3, element.column_inertia_cm4
        each = storey_stiffness.frame(beams_cm3=beams, columns_cm4=columns, **storey)
    elif element.element == "wall":
        each = storey_stiffness.wall(area_cm2=element.area_cm2, **storey)
    elif element.element == "coupled_walls":
        each = storey_stiffness.coupled_walls(
            bay_cm=element.bay_cm,
            beam_cm4=element.beam_inertia_cm4,
            clear_span_cm=element.clear_span_cm,
            **storey,
        )
    else:
        each = storey_stiffness.braced_bay(
            element.element,
            bay_cm=element.bay_cm,
            column_cm2=element.column_area_cm2,
            brace_cm2=element.area_cm2,
            **storey,
        )
    return float(each * element.count)


def _weakness(storeys: _Storeys, axis: str) -> None:
    strengths = storeys[f"strength_{axis}_kgf"]
    over_shear = strengths / storeys.shear_kgf(axis)
    storeys.note_gaps("weakness_unchecked", axis, over_shear, strengths)
    ratio = indicators.over_storey_above(over_shear)
    storeys.record(f"strength_ratio_{axis}", ratio)
    is_shielded = indicators.is_shielded(strengths, storeys.shear_kgf(axis))
    storeys.note("spare_strength_above", axis, is_shielded & (ratio < indicators.WEAK_STOREY_RATIO))
    ratio = np.where(is_shielded, np.nan, ratio)
    storeys.note("weak_storey", axis, ratio < indicators.WEAK_STOREY_RATIO)
    storeys.note("extremely_weak_storey", axis, ratio < indicators.EXTREMELY_WEAK_RATIO)


def _stability(storeys: _Storeys, axis: str, survey: FrameSurvey) -> None:
    drift = given_or(
        storeys[f"drift_ratio_{axis}"], abs(storeys.drift_cm(axis)) / storeys.heights_cm
    )
    of_draft = indicators.stability(storeys["weight_kgf"], drift, storeys.shear_kgf(axis))
    storeys.note_gaps("stability_unchecked", axis, of_draft, drift)
    of_report = of_draft * survey.building.importance / survey.Cd
    storeys.record(f"theta_{axis}", of_report)
    storeys.record(f"theta_draft_{axis}", of_draft)
    storeys.note("p_delta", axis, of_draft > indicators.NEGLIGIBLE_STABILITY)
    storeys.note("unstable", axis, of_report > indicators.stability_limit(survey.Cd))
    if np.isnan(survey.Cd) and (of_draft > indicators.NEGLIGIBLE_STABILITY).any():
        storeys.result.note("no_deflection_amplification")


def _stiffness_to_weight(storeys: _Storeys, axis: str, ground_kgf: float) -> None:
    displacements = storeys[f"displacement_{axis}_cm"]
    ratios = {
        name: indicators.stiffness_to_weight(
            elevations=storeys["elevation_cm"],
            weight=float(storeys["weight_kgf"].sum()) + ground_kgf,
            forces=storeys[f"force_{axis}_kgf"],
            displacements=measured,
        )
        for name, measured in (("roof", displacements[-1]), ("by_floor", displacements))
    }
    for name, ratio in ratios.items():
        if np.isfinite(ratio):
            storeys.result.steps[f"stiffness_weight_{axis}.{name}"] = ratio
    if ratios["roof"] < indicators.UNSTABLE_STIFFNESS_WEIGHT:
        storeys.result.note("unstable", axis.upper())
    elif ratios["roof"] < indicators.NEGLIGIBLE_STIFFNESS_WEIGHT:
        storeys.result.note("p_delta", axis.upper())
