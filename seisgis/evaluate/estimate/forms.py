"""Form E1-5 run on plausible buildings, through the functions that score a survey.

Samples are types × 256 and sites are … × types × 1. They broadcast, so whatever does not depend
on the site is worked out once for all of them.
"""

from collections.abc import Callable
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
from seisgis.methods.bearing_walls import PASSING_INDEX
from seisgis.methods.capacity import Capacity, Site
from seisgis.methods.ductility import GREATEST_DUCTILITY, Floats
from seisgis.methods.performance import RUNGS

AC1, AC2 = RUNGS[performance.LS], RUNGS[performance.CP]
# The two capacity items add 80 points for each unit by which both ratios fall, down to 0.25.
POINTS_PER_RATIO, LEAST_RATIO = 80, 0.25

Results = dict[str, Floats]


@dataclass(frozen=True)
class Demand:
    site: Site
    use_group: Ints
    sm1: Floats | None = None  # when the gap to a neighbour is wanted

    @property
    def importance(self) -> Floats:
        return performance.IMPORTANCES[self.use_group]

    def ratios(self, ac1_g: Floats, ac2_g: Floats) -> tuple[Floats, Floats]:
        """Capacity over demand, at 475 and at 2,500 years."""
        importance, site = self.importance, self.site
        return ac1_g / (importance * site.a475_g), ac2_g / (importance * site.a2500_g)

    def at(self, keys: Ints) -> "Demand":
        """That of some keys. If they are in columns, each column is of one type."""
        site, types = self.site, keys[0] if keys.ndim > 1 else keys
        sds, sd1, sms = (np.take(g, keys, axis=0) for g in (site.sds, site.sd1, site.sms))
        site = Site(sds, sd1, sms, np.take(site.in_basin, types, axis=0))
        return Demand(site, self.use_group[types], None if self.sm1 is None else self.sm1[keys])

    def of_types(self, types: Ints) -> "Demand":
        """The demand on a flat list of samples, each of the given type."""

        def at(values: Any) -> Any:
            return None if values is None else values[..., 0].take(types, axis=-1)

        site = Site(at(self.site.sds), at(self.site.sd1), at(self.site.sms), at(self.site.in_basin))
        return Demand(site, at(self.use_group), at(self.sm1))


def capacities(samples: Samples, demand: Demand) -> Results:
    """The ladder under the names `RUNGS`, and `gap_needed_m` if wanted. Only the gap reads SMS."""
    forms = np.flatnonzero(np.bincount(samples["form"].ravel())).tolist()
    if len(forms) == 1:
        return _of_form(forms[0], samples, demand)
    shape = np.broadcast_shapes(np.shape(demand.site.sds), samples["form"].shape)
    results: Results = {}
    for form in forms:
        types, draws = chosen = np.nonzero(samples["form"] == form)
        for name, values in _of_form(form, samples.at(chosen), demand.of_types(types)).items():
            results.setdefault(name, np.empty(shape))[..., types, draws] = values
    return results


def scores(ac1_g: Floats, ac2_g: Floats, samples: Samples, demand: Demand) -> Floats:
    return scores_at(*demand.ratios(ac1_g, ac2_g), samples)


def scores_at(ratio_475: Floats, ratio_2500: Floats, samples: Samples) -> Floats:
    """At these ratios of capacity to demand. It reads only the samples' `form` and `points`."""
    return _by_form(
        samples,
        lambda: bearing_walls.score(PASSING_INDEX * ratio_475),
        lambda: scoring.capacity_points(ratio_475, ratio_2500) + samples["points"],
    )


def fitted(results: Results, score: Floats, samples: Samples, demand: Demand) -> Results:
    """The ladder at which each sample would get the engineer's score."""
    ratio = _by_form(
        samples,
        lambda: np.maximum(100 - score, 0) / PASSING_INDEX,
        lambda: np.clip(1 - (score - samples["points"]) / POINTS_PER_RATIO, LEAST_RATIO, 1),
    )
    ac1_g = results[AC1]
    wanted_g = ratio * (demand.importance * demand.site.a475_g)
    ladder: Results = {rung: results[rung] / ac1_g * wanted_g for rung in RUNGS[: performance.CP]}
    ladder[AC2] = _by_form(
        samples,
        lambda: results[AC2] / ac1_g * wanted_g,
        lambda: ratio * demand.importance * demand.site.a2500_g,
    )
    return ladder


def _by_form(
    samples: Samples, of_walls: Callable[[], Floats], of_frames: Callable[[], Floats]
) -> Floats:
    """Neither is worked out unless some sample needs it."""
    is_wall = samples["form"] == WALL_FORM
    if is_wall.all():
        return of_walls()
    return np.where(is_wall, of_walls(), of_frames()) if is_wall.any() else of_frames()


def _of_form(form: int, samples: Samples, demand: Demand) -> Results:
    site = demand.site
    if form == WALL_FORM:
        capacity = _bearing_walls(samples, demand)
    else:
        capacity = _FRAMES[form](samples, _column_strength(samples, demand), site)
    results = dict(zip(RUNGS, performance.ladder_g(capacity, site), strict=True))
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
    required = demand.site.design_demand_g(samples["period_s"], GREATEST_DUCTILITY)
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


def _bearing_walls(samples: Samples, demand: Demand) -> Capacity:
    building = {name: samples[name] for name in ("strength", "ductility", "period_s")}
    building |= {"site": demand.site, "importance": demand.importance}
    index = bearing_walls.basic_index(weight=1.0, **building) * samples["factor"]
    return bearing_walls.index_capacity(index=index, **building)
