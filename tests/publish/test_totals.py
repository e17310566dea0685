from collections import Counter

from seisgis.publish.totals import area_totals
from tests.publish.publishing import computed
from tests.publish.scrambled import scrambled_buildings, write_buildings


def test_each_area_counts_its_own_buildings(tmp_path):
    buildings = scrambled_buildings(450)
    totals = computed(area_totals, write_buildings(tmp_path, buildings))
    rows = buildings.to_pylist()

    places = [(totals.whole, rows)]
    places += [(t, [r for r in rows if r["towncode"] == t.code]) for t in totals.townships]
    places += [
        (v, [r for r in rows if (r["towncode"], r["villcode"]) == (v.towncode, v.code)])
        for v in totals.villages
    ]
    assert len(places) == 1 + 3 + 3 * 6
    for area, every in places:
        own = [r for r in every if r["status"] != "demolished"]
        assert area.progress["demolished"] == len(every) - len(own)
        waiting = [r["top_percent"] for r in own if r["action"] != "none" and r["top_percent"]]
        assert area.top == {share: sum(p <= share for p in waiting) for share in (1, 5, 20)}
        assert area.buildings == len(own)
        assert Counter(area.classes) == Counter(r["risk_class"] for r in own)
        assert Counter(area.actions) == Counter(r["action"] for r in own if r["action"])
        assert area.placed_by_area == sum(r["located_by"] in ("village", "township") for r in own)
        assert area.progress["retrofitted"] == sum(r["status"] == "retrofitted" for r in own)
