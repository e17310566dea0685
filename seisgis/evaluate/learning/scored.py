"""The plausible buildings of those that have a score, ready to be scored at any capacity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisgis.engine.arrays import Floats, Ints, Mask
from seisgis.evaluate.estimate import forms, keys, samples
from seisgis.methods.capacity import Site
from seisgis.tables.priors import Priors


@dataclass(frozen=True)
class Scored:
    """Buildings × samples. Capacity is in proportion to the factor, so the forms run only once."""

    found: Floats  # the engineer's R, one for each building
    cells: Ints
    drawn: samples.Samples  # what `forms.scores_at` reads
    luck: Floats
    ratio_475: Floats  # capacity over demand
    ratio_2500: Floats

    @classmethod
    def of(cls, key: keys.Keys, found: Floats, priors: Priors) -> "Scored":
        facts = keys.unpack(key)
        drawn = samples.draw(facts, priors)
        sds, sd1, sms = (g[:, None] / keys.STEPS_PER_G for g in (facts.sds, facts.sd1, facts.sms))
        site = Site(sds, sd1, sms, facts.in_basin[:, None] == 1)
        demand = forms.Demand(site, facts.use_group[:, None])
        results, cells = forms.capacities(drawn, demand), samples.cells_of(drawn)
        ratios = demand.ratios(results[forms.AC1], results[forms.AC2])
        luck = priors.quantity("capacity_scatter", cells) * samples.luck(drawn, priors)
        # Single precision, since each sample is scored at every factor and scatter.
        points = np.broadcast_to(drawn.get("points", np.nan), cells.shape).astype(np.float32)
        scored = samples.Samples(form=drawn["form"], points=points)
        single: list[Any] = [each.astype(np.float32) for each in (luck, *ratios)]
        return cls(found, cells, scored, *single)

    def __len__(self) -> int:
        return len(self.found)

    def at(self, rows: Ints | Mask) -> "Scored":
        numbers = (each[rows] for each in (self.luck, self.ratio_475, self.ratio_2500))
        return Scored(self.found[rows], self.cells[rows], self.drawn.at(rows), *numbers)

    def scores(self, log_factor: Floats) -> Floats:
        factor = np.exp(log_factor)
        ratios = factor * self.ratio_475, factor * self.ratio_2500
        return np.asarray(forms.scores_at(*ratios, self.drawn))
