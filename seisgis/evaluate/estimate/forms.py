"""Form E1-5 run on plausible buildings, through the functions that score a survey.

Samples are types × 256 and sites are … × types × 1. They broadcast, so whatever does not depend
on the site is worked out once for all of them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisgis.engine.arrays import Ints
from seisgis.evaluate.estimate.samples import (
    CONCRETE_FORM,
    LIGHT_STEEL_FORM,
    STEEL_FORM,
    WALL_FORM,
    Samples,
)
from seisgis.methods import bearing_walls, concrete, displacement, performance, scoring, steel
from seisgis.methods.capacity import Capacity, Site
from seisgis.methods.ductility import Floats

RUNGS = tuple(f"A_{level}_g" for level in performance.LEVELS[:-1])
CODE_DUCTILITY = 4.8
# The two capacity items add 80 points for each unit by which both ratios fall, down to 0.25.
POINTS_PER_RATIO, LEAST_RATIO = 80, 0.25

Results = dict[str, Floats]


@dataclass(frozen=True)
class Demand:
    site: Site
    use_group: Ints
    sm1: Floats | None = None  # when the gap to a neighbour is wanted
    engineers_score: Floats | None = None  # when it replaces the samples' capacity

    @property
    def importance(self) -> Floats:
        return performance.IMPORTANCES[self.use_group]

    def of_types(self, types: Ints) -> "Demand":
        """The demand on a flat list of samples, each of the given type."""

        def at(values: Any) -> Any:
            return None if values is None else values[..., 0].take(types, axis=-1)

        site = Site(at(self.site.sds), at(self.site.sd1), at(self.site.sms), at(self.site.in_basin))
        return Demand(site, at(self.use_group), at(self.sm1), at(self.engineers_score))


def run(samples: Samples, demand: Demand) -> Results:
    """Each sample's `score`, its ladder under the names `RUNGS`, and `gap_needed_m` if wanted."""
    forms = np.flatnonzero(np.bincount(samples["form"].ravel())).tolist()
    if len(forms) == 1:
        return _run_form(forms[0], samples, demand)
    shape = np.broadcast_shapes(np.shape(demand.site.sms), samples["form"].shape)
    results: Results = {}
    for form in forms:
        types, draws = chosen = np.nonzero(samples["form"] == form)
        for name, values in _run_form(form, samples.at(chosen), demand.of_types(types)).items():
            results.setdefault(name, np.empty(shape))[..., types, draws] = values
    return results


def _run_form(form: int, samples: Samples, demand: Demand) -> Results:
    site = demand.site
    if form == WALL_FORM:
        capacity, score = _bearing_walls(samples, demand)
    else:
        capacity = _FRAMES[form](samples, _column_strength(samples, demand), site)
        items = scoring.capacity_points(capacity.ac1_g, capacity.ac2_g, site, demand.importance)
        score = samples["points"] + items

    ladder = performance.ladder_g(capacity, site)
    if demand.engineers_score is not None:
        ladder = _fitted(ladder, demand.engineers_score, form, samples, demand)
    results = {"score": score, **dict(zip(RUNGS, ladder, strict=True))}
    if demand.sm1 is not None:
        roofs_m = displacement.design_roofs_m(
            capacity, site, sm1=demand.sm1, storeys=samples["storeys"], group=demand.use_group
        )
        results["gap_needed_m"] = displacement.own_gap_m(*roofs_m)
    return results


def _column_strength(samples: Samples, demand: Demand) -> Floats:
    """A modern frame was designed for its site, so it has at least the code's strength."""
    if not samples["code_strength"].any():
        return samples["strength"]
    required = demand.site.design_demand_g(samples["period_s"], CODE_DUCTILITY)
    return np.maximum(samples["strength"], samples["code_strength"] * demand.importance * required)


def _concrete(samples: Samples, columns: Floats, site: Site) -> Capacity:
    storey = concrete.Storey(
        columns=columns,
        rc_walls=samples["rc_walls"],
        brick_walls=samples["brick_walls"],
        weight=1.0,
        column_ductility=samples["ductility"],
        regularity=samples["factor"],
        ductility_reduction=samples["ductility_reduction"],
    )
    return concrete.form_capacity(storey, samples["period_s"], site)


def _steel(samples: Samples, columns: Floats, site: Site) -> Capacity:
    storey = steel.Storey(columns, 1.0, samples["ductility"], regularity=samples["factor"])
    return steel.form_capacity(storey, samples["period_s"], site, first=4)


def _light_steel(samples: Samples, columns: Floats, site: Site) -> Capacity:
    return steel.light_capacity(samples["factor"] * columns, 1.0, samples["period_s"], site)


_FRAMES = {CONCRETE_FORM: _concrete, STEEL_FORM: _steel, LIGHT_STEEL_FORM: _light_steel}


def _bearing_walls(samples: Samples, demand: Demand) -> tuple[Capacity, Floats]:
    building = {name: samples[name] for name in ("strength", "ductility", "period_s")}
    building |= {"site": demand.site, "importance": demand.importance}
    index = bearing_walls.basic_index(weight=1.0, **building) * samples["factor"]
    return bearing_walls.index_capacity(index=index, **building), bearing_walls.score(index)


def _fitted(
    ladder: tuple[Floats, ...], score: Floats, form: int, samples: Samples, demand: Demand
) -> tuple[Floats, ...]:
    """The ladder at which each sample would get the engineer's score."""
    required_475, ac1_g = demand.importance * demand.site.a475_g, ladder[performance.LS]
    if form == WALL_FORM:
        ratio = np.maximum(100 - score, 0) / bearing_walls.PASSING_INDEX
        return tuple(rung / ac1_g * (ratio * required_475) for rung in ladder)
    ratio = np.clip(1 - (score - samples["points"]) / POINTS_PER_RATIO, LEAST_RATIO, 1)
    lower = (rung / ac1_g * (ratio * required_475) for rung in ladder[: performance.CP])
    return *lower, ratio * demand.importance * demand.site.a2500_g
