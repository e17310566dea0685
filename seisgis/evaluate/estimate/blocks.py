"""Sorted keys dealt into full blocks: many sites of a common type, or a few each of many rare ones.

NumPy is quick only on arrays that stay in the processor's cache and yet are long enough to hide
the cost of each call. Two threads that make short calls only wait for each other.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisgis.engine.arrays import Ints, Mask
from seisgis.geo.ragged import spans

KEYS_IN_A_BLOCK, KEYS_IN_A_COLUMN = 512, 32


class Block(NamedTuple):
    """Positions of keys. Each column is of one type, and a short one repeats its last key."""

    sites: Ints  # the keys at which a capacity is worked out
    plain: Ints  # those that are to be scored
    fitted: Ints  # those that have an engineer's score, as a flat list
    # For each of the two, the place of its capacity among the sites, once those are flattened.
    site_of_plain: Ints
    site_of_fitted: Ints


def deal(starts_type: Mask, starts_site: Mask, has_score: Mask, kind: Ints) -> Iterator[Block]:
    """Each argument has a value for each key. No block mixes kinds."""
    is_plain = starts_site | ~has_score
    plain = np.flatnonzero(is_plain)
    at = np.arange(len(plain))
    in_type = at - np.maximum.accumulate(at * starts_type[plain])
    starts = plain[in_type % KEYS_IN_A_COLUMN == 0]  # of the columns
    ends = np.append(starts[1:], len(is_plain))
    starts_site = starts_site.copy()
    starts_site[starts] = True
    sites, fitted = np.flatnonzero(starts_site), np.flatnonzero(has_score)
    site_of = np.cumsum(starts_site) - 1
    heights = np.diff(np.searchsorted(plain, starts), append=len(plain))
    tallest_first = np.lexsort((site_of[starts] - site_of[ends - 1], -heights))

    for one_kind in np.unique(kind[starts]):
        waiting = tallest_first[kind[starts[tallest_first]] == one_kind]
        while len(waiting):
            chosen, waiting = np.split(waiting, [KEYS_IN_A_BLOCK // heights[waiting[0]]])
            first, end, width = starts[chosen], ends[chosen], len(chosen)
            own = _columns(plain, first, end)
            begin = np.searchsorted(fitted, first)
            places, column = spans(begin, np.searchsorted(fitted, end) - begin)
            scored = fitted[places]
            yield Block(
                _columns(sites, first, end),
                own,
                scored,
                (site_of[own] - site_of[first]) * width + np.arange(width),
                (site_of[scored] - site_of[first[column]]) * width + column,
            )


def _columns(positions: Ints, starts: Ints, ends: Ints) -> Ints:
    first, last = np.searchsorted(positions, starts), np.searchsorted(positions, ends) - 1
    return positions[np.minimum(first + np.arange((last - first).max() + 1)[:, None], last)]
