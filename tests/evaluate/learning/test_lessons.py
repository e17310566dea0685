import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from seisgis import SeisgisError, job, settings_file
from seisgis.evaluate.estimate import facts, forms, keys, samples
from seisgis.evaluate.learning import lessons
from seisgis.evaluate.learning.auc import auc, interval
from seisgis.evaluate.learning.scored import Scored
from seisgis.methods.capacity import Site
from seisgis.tables import priors
from tests.evaluate.buildings import B, building, run_forms, table
from tests.evaluate.learning.cities import WEAKER, Run, saved, two_quarters
from tests.evaluate.test_surveyed import RC07

HEADER = WEAKER.splitlines()[0]
CITY = two_quarters(400).assign(year_built=np.resize([1970, 1980, 1990], 400))
SCORED = CITY.index < 120


def priors_from(text, folder):
    (path := folder / "priors.csv").write_text(text, encoding="utf-8")
    return path


def plausible_scores(rows, assumed):
    drawn = samples.draw(facts.read(table(rows)).facts, assumed)
    site = Site(
        *(np.full((len(rows), 1), B[n]) for n in ("SDS", "SD1", "SMS")),
        np.ones((len(rows), 1), bool),
    )
    return run_forms(drawn, forms.Demand(site, np.zeros((len(rows), 1), int)))["score"]


def with_scores(assumed, seed=0):
    rows = [building("rc", n, year - 2, B) for n, year in CITY[["storeys", "year_built"]].values]
    drawn = np.random.default_rng(seed).integers(256, size=len(rows))
    found = plausible_scores(rows, assumed)[CITY.index, drawn].round(2)
    return CITY.assign(official_score=np.where(SCORED, found, np.nan))


@pytest.fixture(scope="module")
def weak(tmp_path_factory):
    """A city of half the assumed capacity: its file, a run, and the next run with learning."""
    folder = tmp_path_factory.mktemp("weak")
    city = with_scores(priors.load(priors_from(WEAKER, folder)))
    city.loc[[0, 3, 6], "official_score"] = [2.0, 3.0, 5.0]  # slips, on buildings of 1970
    path = saved(city, folder / "city.csv")
    before = Run(path, folder / "out")
    settings = settings_file.load(None, inventory=path, out=folder / "out", learn=True)
    before.preview = job.preview(settings)
    return path, before, Run(path, folder / "out", learn=True, lang="en", no_publish=False)


@pytest.mark.parametrize("structure", [*priors.STRUCTURES, None])
def test_the_quick_scores_are_those_of_the_forms(tmp_path, structure):
    rows = [building(structure, storeys, 1980, B) for storeys in (1, 3)]
    text = f"{HEADER}\ncapacity_factor,,,0.6,,,,,,\ncapacity_scatter,,,1.4,,,,,,\n"
    quick = Scored.of(keys.pack(facts.read(table(rows)).facts), np.zeros(2), priors.load())
    expected = plausible_scores(rows, priors.load(priors_from(text, tmp_path)))
    assert quick.scores(np.log(0.6) + 0.4 * quick.luck) == pytest.approx(expected, abs=0.001)


def test_every_run_reports_the_gain_and_only_learn_applies_it(weak):
    _, before, after = weak
    lesson = before.manifest["learning"]["lesson"]
    assert lesson == after.manifest["learning"]["lesson"]
    assert lesson["verdict"] == "helps"
    assert lesson["terms"][0]["factor"] == pytest.approx(0.5, abs=0.07)
    assert lesson["after"]["mean_error"] < 0.6 * lesson["before"]["mean_error"]
    assert not before.flagged("learned").any()
    assert (after.flagged("learned") == ~SCORED).all()
    assert (after.buildings["score"] - before.buildings["score"])[~SCORED].min() > 10
    assert after.buildings["grade"][~SCORED].isna().all()
    assert set(after.changes.index) >= set(CITY["id"][~SCORED])
    assert set(after.changes["cause"]) == {"learning"}


def test_a_preview_shows_the_moves_and_keeps_nothing(weak):
    _, before, after = weak
    manifest, changes = before.preview
    assert manifest["changes"]["moves"] == after.manifest["changes"]["moves"] != []
    assert changes["id"].to_pylist() == after.changes.index.tolist()
    assert len(list((after.folder.parent / "runs").iterdir())) == 2


def test_wild_scores_are_named_in_the_report(weak):
    after = weak[2]
    named = {wild["id"] for wild in after.manifest["learning"]["lesson"]["wild"]}
    assert named >= {"b0000", "b0003", "b0006"} and len(named) <= 6
    report = (after.folder / "index.html").read_text(encoding="utf-8")
    for words in ("corrected by 120", "too kind", "would teach most", ">b0003<"):
        assert words in report


def test_validation_stays_out_of_sample(weak):
    """In sample, a score would be compared with the estimate of the unscored like it."""
    after = weak[2]
    found = after.buildings
    learned = found[~SCORED].groupby(["storeys", "year_built"])["score"].median()
    own = learned[pd.MultiIndex.from_frame(found[SCORED][["storeys", "year_built"]])].to_numpy()
    in_sample = np.abs(found["score"][SCORED] - own).mean()
    assert in_sample + 0.05 < after.manifest["validation"]["mean_error"] < in_sample + 2


def test_the_factors_give_another_run_the_same_estimates(weak, tmp_path):
    after = weak[2]
    other = Run(CITY, tmp_path, priors=after.folder / "learned_priors.csv")
    for name in ("score_low", "score", "score_high", "risk"):
        assert other.buildings[name][~SCORED].equals(after.buildings[name][~SCORED])


def test_order_partitions_and_the_prepared_city_change_nothing(weak, tmp_path, small_parts):
    path, before, after = weak
    shuffled = saved(pd.read_csv(path).sample(frac=1, random_state=2), tmp_path / "city.csv")
    Run(shuffled, tmp_path / "a", learn=True, workers=1).assert_equals(
        after, "learning", "validation"
    )
    shutil.copytree(after.folder.parent, tmp_path / "b")
    Run(path, tmp_path / "b").assert_equals(before, "learning", "validation")


def test_a_rerun_fits_again_only_if_a_score_has_changed(weak, tmp_path, monkeypatch):
    path, _, after = weak
    fitted, learn = [], lessons.learn
    monkeypatch.setattr(lessons, "learn", lambda *given: fitted.append(1) or learn(*given))
    shutil.copytree(after.folder.parent, out := tmp_path / "out")
    again = Run(path, out, learn=True)
    again.assert_equals(after, "learning", "validation")
    for run in (again, after):
        run.factors = (run.folder / "learned_priors.csv").read_bytes()
    assert (again.factors, fitted) == (after.factors, [])
    (records := tmp_path / "records.csv").write_text("id,official_score\nb0001,77\n", "utf-8")
    Run(path, out, learn=True, records=records)
    assert fitted == [1]


def test_a_district_learns_its_own_factor(weak, tmp_path):
    sound = with_scores(priors.load(), seed=1)
    sound = sound.assign(id="n" + sound["id"], lat=sound["lat"] + 0.03)
    run = Run(pd.concat([pd.read_csv(weak[0]), sound]), tmp_path, learn=True)
    estimates = run.buildings[run.flagged("learned")].groupby("town")["score"].mean()
    assert estimates["大安區"] > estimates["中山區"] + 12


@pytest.mark.parametrize("verdict", ["no_help", "backwards", None])
def test_it_stands_down(tmp_path, verdict):
    city = with_scores(priors.load(), seed=3)
    if verdict == "backwards":
        city.loc[::2, ["year_built", "official_score"]] = [2015, 15.0]
        city["official_score"] = 100 - city["official_score"].where(SCORED)
    if verdict is None:
        city.loc[19:, "official_score"] = np.nan
    run = Run(city, tmp_path, learn=True)
    assert run.manifest["learning"].get("lesson", {}).get("verdict") == verdict
    assert not run.flagged("learned").any()
    assert not (run.folder / "learned_priors.csv").exists()


def test_surveys_teach_and_retrofitted_buildings_do_not(tmp_path):
    surveys = tmp_path / "surveys.json"
    surveys.write_text(json.dumps([RC07 | {"id": n} for n in CITY["id"][:22]]), encoding="utf-8")
    city = CITY[:60].assign(status=np.where(CITY.index[:60] < 2, "retrofitted", None))
    run = Run(city, tmp_path / "out", surveys=surveys, audit=99)
    assert run.manifest["learning"]["lesson"]["before"]["count"] == 20
    assert run.manifest["audit"]["drawn"] == 38


def test_a_bad_factor_is_explained(tmp_path):
    text = f"{HEADER}\ndistrict_factor,大安區,,0.5,,,,,,\ncapacity_factor,,,55,,,,,,\n"
    with pytest.raises(SeisgisError, match=r"(?s)Row 2.*township codes.*Row 3.*0\.05 to 20"):
        priors.load(priors_from(text, tmp_path))


def test_the_audit_is_fair_lasting_and_reported_apart(weak, tmp_path):
    city = pd.read_csv(weak[0])
    first = Run(city, tmp_path / "a", audit=45)
    drawn = first.flagged("audit_sample").to_numpy()
    assert drawn.sum() == 45 and not (drawn & SCORED).any()
    shares = CITY["year_built"][drawn].value_counts()
    assert shares.between(13, 17).all()  # a third each
    other = Run(city.iloc[::-1], tmp_path / "b", audit=45, learn=True)
    assert (other.flagged("audit_sample") == drawn).all()

    city.loc[drawn, "official_score"] = 40.0
    assert not Run(city, tmp_path / "a").flagged("audit_sample").any()
    later = Run(city, tmp_path / "a", audit=50, lang="en", no_publish=False)
    assert later.flagged("audit_sample")[drawn].all()
    audit = later.manifest["audit"]
    assert (audit["drawn"], audit["sample"]["count"], audit["others"]["count"]) == (50, 45, 120)
    bias = (40 - first.buildings["score"][drawn]).mean()
    assert audit["sample"]["bias"] == pytest.approx(bias, abs=0.01)
    assert "45 of them have a score" in (later.folder / "index.html").read_text(encoding="utf-8")


def test_the_order_is_tested_as_it_stood_without_the_tags(tmp_path):
    city = two_quarters(300).assign(floor_area_m2=np.arange(300) + 200)
    is_tagged = np.random.default_rng(0).random(300) < np.where(
        city["year_built"] < 2000, 0.2, 0.05
    )
    untagged = Run(city, tmp_path / "a")
    assert "order_test" not in untagged.manifest
    city = city.assign(hazard_tag=np.where(is_tagged, "黃單", None))
    city["official_score"] = np.where(is_tagged & (city.index < 99), 80, np.nan)
    run = Run(city, tmp_path / "b", lang="en", no_publish=False)
    orders = run.manifest["order_test"]["orders"]
    for name, first in (("estimate", -untagged.buildings["rank"]), ("oldest", -city["year_built"])):
        wins = mannwhitneyu(
            first[is_tagged].astype(float), first[~is_tagged].astype(float)
        ).statistic
        expected = wins / is_tagged.sum() / (~is_tagged).sum()
        assert orders[name]["auc"] == pytest.approx(expected, abs=0.01)
    assert "Oldest first" in (run.folder / "index.html").read_text(encoding="utf-8")


def test_the_interval_of_an_auc_holds_the_truth():
    rng, is_case, true = np.random.default_rng(0), np.arange(320) < 20, 0.7602  # Φ(1/√2)
    ends = [interval(auc(rng.normal(size=320) + is_case, is_case), 20, 300) for _ in range(300)]
    assert 0.93 <= np.mean([low <= true <= high for low, high in ends]) <= 0.995
    assert interval(1.0, 10, 300)[0] < 0.9


def test_good_scores_of_new_concrete_strengthen_nothing_older_or_of_brick(tmp_path):
    city = two_quarters(90).assign(
        structure=np.resize(["rc", "rc", "brick"], 90),
        storeys=np.resize([7, 4, 2], 90),
        year_built=np.resize([1992, 1970, 1992], 90),
        official_score=np.resize([14, np.nan, np.nan], 90) + np.arange(90) / 20,
    )
    Run(saved(city, tmp_path / "city.csv"), tmp_path / "out", learn=True)
    learned = pd.read_csv(tmp_path / "out/latest/learned_priors.csv").set_index("parameter")
    factors = learned.loc["capacity_factor"].set_index("applies_to")
    assert factors.loc[["rc"], "1982-1997"].min() > 1.3
    assert factors.loc[["rc"], "pre1974"].max() == factors.loc[["brick"], "1982-1997"].max() == 1
