"""The capacity of every sample, worked out only for buildings whose era is certain.

Each sample of a key is what it would be if its own era were certain. So the many mixtures of eras
that years and guesses give, at one site, take their samples from the same five buildings.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from seisgis.engine.arrays import Ints, starts_a_run
from seisgis.evaluate.estimate import blocks, forms, keys, samples
from seisgis.evaluate.estimate.keys import Keys
from seisgis.evaluate.estimate.samples import Samples
from seisgis.methods.eras import ERAS
from seisgis.tables.priors import SAMPLES, Priors

_PLACES = len(ERAS) + 1  # the last is for an era that is left to the stock
_SAMPLE = np.arange(SAMPLES)


@dataclass(frozen=True)
class OfEachEra:
    """Flat arrays with 256 samples for each certain type, or for each of those at a site."""

    drawn: Samples
    found: forms.Results
    eras: Ints  # types × samples
    drawn_at: Ints  # types × eras: where its samples start
    found_at: Ints  # keys × eras

    @classmethod
    def of(
        cls, ordered: Keys, type_of: Ints, site_of: Ints, demand: forms.Demand, priors: Priors
    ) -> "OfEachEra":
        """Keys with the same type and the same `site_of` must have the same capacity."""
        types = ordered[starts_a_run(type_of)]
        eras = samples.eras_of(keys.fact(types, "older_samples")) % _PLACES
        is_used = np.zeros((len(types), _PLACES), bool)
        np.put_along_axis(is_used, eras, True, axis=1)
        used, era = np.nonzero(is_used)
        wanted = keys.with_facts(
            keys.types(types)[used], slice(None), era=0, older_samples=keys.samples_of_era(era)
        )
        certain = keys.distinct(wanted)
        drawn = samples.draw(keys.unpack(certain), priors)
        drawn_at = np.zeros(is_used.shape, np.intp)
        drawn_at[is_used] = keys.positions(wanted, certain)

        key, era = np.nonzero(is_used[type_of])
        certain_of = drawn_at[type_of[key], era]
        pairs = certain_of * len(ordered) + site_of[key]
        _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
        found_at = np.zeros((len(ordered), _PLACES), np.intp)
        found_at[key, era] = pair
        found = _capacities(drawn, certain_of[first], demand.at(key[first]))
        return cls(drawn, found, eras, drawn_at * SAMPLES, found_at * SAMPLES)

    def samples(self, *names: str) -> Samples:
        """Types × samples."""
        at = np.take_along_axis(self.drawn_at, self.eras, axis=1) + _SAMPLE
        return Samples({name: self.drawn[name].take(at) for name in names if name in self.drawn})

    def capacities(self, rows: Ints, types: Ints, names: Iterable[str]) -> forms.Results:
        """Of some keys, whose types broadcast with them."""
        at = self.found_at.take(rows[..., None] * _PLACES + self.eras[types])
        at += _SAMPLE
        return {name: self.found[name].take(at, mode="wrap") for name in names}


def _capacities(drawn: Samples, type_of: Ints, demand: forms.Demand) -> forms.Results:
    # Types that take the same branches of the forms go together.
    has_code_floor = (drawn.get("code_strength", np.zeros((1, 1))) > 0).any(axis=1)
    kind = 2 * samples.forms_used(drawn) + has_code_floor
    return blocks.worked_out(
        type_of,
        kind,
        np.ones(len(type_of), bool),
        lambda rows, types: forms.capacities(drawn.at(types), demand.at(rows)),
    )
