from pathlib import Path

import pyarrow.parquet as pq
import pytest

import seisgis
from seisgis.cli.run import DEMO_INVENTORY
from seisgis.prioritise.budget.trial import StoredCity
from seisgis.schema import stored
from seisgis.settings import PlanOptions

PLANS = {
    "whole": {"budget": 6e7, "budget_shares": {"preliminary_evaluation": 0.2}},
    "subsidy": {"budget": 2e7, "subsidy": True, "budget_programmes": ["危老", "快篩"]},
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    out, found = tmp_path_factory.mktemp("trial"), {}
    for name, plan in PLANS.items():
        seisgis.screen(DEMO_INVENTORY, out=out, no_publish=True, as_of="2026-10-01", **plan)
        found[name] = stored.find_run(out)
    return found


@pytest.mark.parametrize(("opened", "tried"), [(a, b) for a in PLANS for b in PLANS])
def test_a_trial_on_any_stored_run_is_what_a_run_would_find(runs, opened, tried):
    trial = StoredCity.open(runs[opened]).plan(PlanOptions(**PLANS[tried]))
    assert trial.findings == stored.read_manifest(runs[tried])["budget"]
    rows = pq.read_table(runs[tried] / stored.BUILDINGS).sort_by("rank").to_pylist()
    assert trial.funded["id"].to_pylist() == [row["id"] for row in rows if row["funded"]] != []


def test_a_trial_on_the_results_of_the_first_release():
    results = Path(__file__).parents[1] / "runs" / "stored" / "format_1" / "results"
    trial = StoredCity.open(results).plan(PlanOptions(budget=30_000, subsidy=True))
    assert trial.funded["city_cost_ntd"].to_pylist() == [15_000, 15_000]


def test_the_demos_invented_scores_agree_with_its_estimates(runs):
    assert stored.read_manifest(runs["whole"])["validation"]["doubts"] == []
