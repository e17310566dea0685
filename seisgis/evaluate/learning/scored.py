"""The plausible buildings of those that have a score, ready to be scored at any capacity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.evaluate.estimate import forms, keys, samples
from seisgis.methods import bearing_walls, scoring
from seisgis.methods.capacity import Site
from seisgis.tables.priors import Priors


@dataclass(frozen=True)
class Scored:
    """Buildings × samples. Capacity is in proportion to the factor, so the forms run only once."""

    found: Floats  # the engineer's R, one for each building
    cells: Ints
    luck: Floats
    is_wall: Mask
    points: Floats  # of the observed items
    ratio_475: Floats  # capacity over demand
    ratio_2500: Floats

    @classmethod
    def of(cls, key: keys.Keys, found: Floats, priors: Priors) -> "Scored":
        facts = keys.unpack(key)
        drawn = samples.draw(facts, priors)
        sds, sd1, sms = (g[:, None] / keys.STEPS_PER_G for g in (facts.sds, facts.sd1, facts.sms))
        site = Site(sds, sd1, sms, facts.in_basin[:, None] == 1)
        demand = forms.Demand(site, facts.use_group[:, None])
        results, is_wall = forms.run(drawn, demand), drawn["form"] == samples.WALL_FORM
        ac1_g, ac2_g = results[forms.AC1], results[forms.AC2]
        stretch = priors.quantity("capacity_scatter", cells := samples.cells_of(drawn))
        numbers = {
            "luck": stretch * samples.luck(drawn, priors),
            "points": np.where(is_wall, 0, drawn.get("points", 0)),
            "ratio_475": ac1_g / (demand.importance * site.a475_g),
            "ratio_2500": ac2_g / (demand.importance * site.a2500_g),
        }
        single: dict[str, Any] = {
            name: values.astype(np.float32) for name, values in numbers.items()
        }
        return cls(found=found, cells=cells, is_wall=is_wall, **single)

    def __len__(self) -> int:
        return len(self.found)

    def at(self, rows: Ints | Mask) -> "Scored":
        return Scored(**{name: values[rows] for name, values in vars(self).items()})

    def scores(self, log_factor: Floats) -> Floats:
        factor = np.exp(log_factor)
        ratios = factor * self.ratio_475, factor * self.ratio_2500
        weights = scoring.capacity_weight(ratios[0]) + scoring.capacity_weight(ratios[1])
        frames = self.points + scoring.CAPACITY_POINTS * weights
        if not self.is_wall.any():
            return frames
        walls = bearing_walls.score(bearing_walls.PASSING_INDEX * ratios[0])
        return np.where(self.is_wall, walls, frames)
