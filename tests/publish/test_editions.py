import itertools

import numpy as np
import pytest

from seisgis.publish import editions
from seisgis.publish.withholding import GROUPS
from tests.publish.test_withholding import totals_of


class Publisher:
    def __init__(self, folder):
        self.folder, self.runs = folder, []

    def __call__(self, counts, demolished=0):
        totals = totals_of(np.array(counts))
        totals.whole.progress["demolished"] = demolished
        (run := self.folder / str(len(self.runs))).mkdir()
        shown = editions.next_edition(run, totals, self.runs)
        self.runs.append(run)
        return shown


@pytest.fixture
def publish(tmp_path):
    return Publisher(tmp_path)


def town(high):
    return [[[high, 60 - high, 20, 10], [7, 8, 9, 10]]]


def test_nothing_shows_until_five_buildings_have_changed(publish):
    first = publish(town(20), demolished=9)
    assert first.whole.groups["high_or_very_high"] == 27
    for high in (21, 24, 16):
        assert publish(town(high), demolished=10) == first
    fifth = publish(town(25))
    assert (fifth.villages[0].groups["moderate"], fifth.whole.groups["moderate"]) == (35, 43)


def test_a_return_to_near_an_older_edition_shows_that_one(publish):
    first = publish(town(20))
    publish(town(40))
    assert publish(town(21)) == first


def test_a_village_that_comes_or_goes_with_one_building_moves_no_total(publish):
    villages = town(20)[0]
    first = publish([[*villages, [1, 0, 0, 0]]])
    assert publish([villages]).whole == first.whole
    assert publish([[*villages, [1, 0, 0, 0], [0, 1, 0, 0]]]).whole == first.whole


def test_runs_that_published_nothing_or_are_damaged_are_passed_over(publish, tmp_path):
    first = publish(town(20))
    publish(town(21))
    (publish.runs[-1] / editions.FILE).write_text("{", encoding="utf-8")
    publish.runs.append(tmp_path)
    assert publish(town(22)) == first


@pytest.mark.parametrize("seed", range(25))
def test_two_editions_together_give_away_no_small_count_of_a_village_that_stayed(publish, seed):
    random = np.random.default_rng(seed)
    before = random.choice([0, 1, 3, 6, 9, 40, 300], (2, 3, len(GROUPS)))
    before[..., 2] += 6
    after = before.copy()
    after[0, 0] = random.choice([0, 2, 8, 90], len(GROUPS)) + np.array([0, 0, 400, 0])
    # The reader knows that only that village changed: its new counts are four more unknowns.
    unknowns = [np.arange(before.size).reshape(before.shape) for _ in range(2)]
    unknowns[1][0, 0] = before.size + np.arange(len(GROUPS))
    each, known = np.eye(before.size + len(GROUPS)), []
    for counts, unknown in zip((before, after), unknowns, strict=True):
        shown = publish(counts)
        places = [(), *np.ndindex(2), *np.ndindex(2, 3)]
        areas = zip(places, [shown.whole, *shown.townships, *shown.villages], strict=True)
        for (place, area), group in itertools.product(areas, [None, *range(len(GROUPS))]):
            value = area.buildings if group is None else area.groups[GROUPS[group]]
            if value is not None:
                parts = unknown[place] if group is None else unknown[place][..., group]
                known.append(each[np.ravel(parts)].sum(axis=0))
    rank = np.linalg.matrix_rank(known)
    small = [at for at, count in enumerate(before.ravel()) if 0 < count < 5 and at >= len(GROUPS)]
    assert [at for at in small if np.linalg.matrix_rank([*known, each[at]]) == rank] == []
