import numpy as np
import pytest

from seisgis.publish.phrasing import Words
from seisgis.publish.report.headline import public_headline
from seisgis.publish.totals import Area, Totals
from seisgis.publish.withholding import GROUPS, public_totals


def totals_of(counts):
    """From an array of township by village by public group."""

    def area(code, towncode, row):
        classes = dict(zip(("high", *GROUPS[1:]), map(int, row), strict=True)) | {"very_high": 0}
        return Area(code, towncode, "", "", "", int(row.sum()), 0, classes, {}, {})

    return Totals(
        area(None, None, counts.sum(axis=(0, 1))),
        [area(f"T{t}", f"T{t}", town.sum(axis=0)) for t, town in enumerate(counts)],
        [area(f"V{t}{v}", f"T{t}", counts[t, v]) for t, v in np.ndindex(counts.shape[:2])],
    )


def cells(counts):
    """Each number of the public tables: as a sum of the villages' counts, and as it is shown."""
    public = public_totals(totals_of(counts))
    places = [(), *np.ndindex(counts.shape[:1]), *np.ndindex(counts.shape[:2])]
    areas = [public.whole, *public.townships, *public.villages]
    for place, area in zip(places, areas, strict=True):
        for group, shown in [(slice(None), area.buildings), *enumerate(area.groups.values())]:
            weights = np.zeros(counts.shape, dtype=int)
            weights[place][..., group] = 1
            yield weights.ravel(), shown


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("unclassed", [0, 0.6, 1])
def test_no_small_count_is_shown_or_follows_from_those_that_are(seed, unclassed):
    random = np.random.default_rng(seed)
    shape = (random.integers(1, 4), random.integers(1, 6), len(GROUPS))
    counts = random.choice([0, 0, 0, 1, 2, 4, 5, 9, 40, 300], shape)
    counts[..., random.integers(len(GROUPS))] += counts.sum(axis=2) == 0
    counts[random.random(shape[:2]) < unclassed, :-1] = 0  # some are left with none standing
    truth, table = counts.ravel(), list(cells(counts))

    shown = [(weights, value) for weights, value in table if value is not None]
    assert all(weights @ truth == value and not 0 < value < 5 for weights, value in shown)
    known = [np.zeros(truth.size), *(weights for weights, _ in shown)]
    rank = np.linalg.matrix_rank(known)
    for weights, _ in table:
        if 0 < weights @ truth < 5:  # no sum or difference of what is shown may equal it
            assert np.linalg.matrix_rank([*known, weights]) > rank


@pytest.mark.parametrize("seed", range(40))
def test_what_is_left_of_a_row_or_column_is_not_small_either(seed):
    counts = np.random.default_rng(seed).choice([0, 1, 1, 2, 6, 40], (2, 4, len(GROUPS)))
    counts[..., 2] += 1
    public = public_totals(totals_of(counts))

    def numbers(area):
        return [area.buildings, *area.groups.values()]

    lines = [numbers(area) for area in (public.whole, *public.townships, *public.villages)]
    families = [[public.whole, *public.townships]]
    families += [
        [t, *(v for v in public.villages if v.towncode == t.code)] for t in public.townships
    ]
    lines += [line for family in families for line in zip(*map(numbers, family), strict=True)]
    remainders = [whole - sum(filter(None, parts)) for whole, *parts in lines if whole is not None]
    assert not {1, 2, 3, 4} & set(remainders)


@pytest.mark.parametrize("seed", range(60))
def test_the_headline_gives_no_all_clear_over_buildings_that_are_unclassed(seed):
    random = np.random.default_rng(seed)
    counts = random.choice([0, 0, 0, 1, 3, 8, 200], (2, 3, len(GROUPS)))
    counts[..., :-1] *= random.random(len(GROUPS) - 1) < 0.4
    counts[0, 0, -1] += 2
    public = public_totals(totals_of(counts))
    said = public_headline(public, Words("en"))

    assert public.least_unknown <= counts[..., -1].sum()
    assert any(words in said for words in ("oo little is known", "withheld", "Too few"))
    assert "puts none" not in said or not counts[..., 0].any()
    for area, own in zip(public.villages, counts.reshape(-1, len(GROUPS)), strict=True):
        assert area.may_be_mostly_unknown or 2 * own[-1] <= own.sum()


@pytest.mark.parametrize(("demolished", "shown"), [(0, 0), (4, None), (5, 5)])
def test_a_few_demolished_buildings_are_withheld_too(demolished, shown):
    totals = totals_of(np.array([[[5, 9, 0, 0]]]))
    totals.whole.progress["demolished"] = demolished
    assert public_totals(totals).demolished == shown


def test_nothing_is_withheld_without_need():
    counts = np.array([[[5, 9, 0, 0], [0, 0, 0, 30]], [[7, 7, 7, 7], [0, 6, 6, 0]]])
    assert all(shown is not None for _, shown in cells(counts))


def test_a_village_whose_buildings_are_all_at_high_risk_does_not_say_so():
    counts = np.array([[[12, 0, 0, 0], [20, 20, 20, 20]]])
    village = public_totals(totals_of(counts)).villages[0]
    assert village.buildings == 12
    assert village.groups["high_or_very_high"] is None
    assert list(village.groups.values()).count(None) >= 2
