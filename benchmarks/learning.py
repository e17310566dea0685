"""Measure what the estimates learn, out of sample, and print each figure beside its limit.

python benchmarks/learning.py [--taipei FOLDER AGES ...] [--city FILE] [--seeds N]

The simulated cities need no file. --taipei takes the footprints and the files of ages as of 2020;
--city takes a file from make_city.py, and times whole runs of it. Every figure comes from the
results of a run, never from what the run says of itself. The method's constants were chosen on
seeds below 100.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.stats import mannwhitneyu

import seisgis
from seisgis.evaluate.estimate import facts, forms, samples
from seisgis.methods.capacity import Site
from seisgis.tables import priors

BUILDINGS, SCORES = 2000, 200
DISTRICTS = [
    *("臺北市大安區", "臺北市萬華區", "新北市板橋區", "臺中市西屯區"),
    *("臺南市東區", "臺南市新化區", "高雄市三民區", "花蓮縣花蓮市"),
]
# Each structure's share, and its most storeys.
STRUCTURES = {"rc": (0.55, 20), "confined_brick": (0.27, 4), "brick": (0.1, 2), "steel": (0.08, 12)}
KINDS = {
    "weak": "Capacity × 0.55",
    "strong": "Capacity × 1.8",
    "varied": "× 0.4 to 2.7 by structure, height, district",
    "scattered": "× 0.7, and more scattered",
    "thin": "Varied; a third lack the structure",
    "chosen": "× 0.55; the worst-looking are scored",
    "mistyped": "× 0.55; a tenth typed as 100 − R",
    "alike": "As the priors say",
}
STRENGTHS = ("strength", "code_strength", "rc_walls", "brick_walls")


def show(name, value, low=None, high=None, form="{:.3f}", note=""):
    is_met = (low is None or value >= low) and (high is None or value <= high)
    ends = [
        f"{sign} {form.format(end)}" for sign, end in (("≥", low), ("≤", high)) if end is not None
    ]
    verdict = ("ok" if is_met else "MISSED") if ends else ""
    print(
        f"  {name:<46}{form.format(value):>8}  {', '.join(ends):<18}{verdict:<8}{note}", flush=True
    )
    return is_met


def inventory(rng):
    structure = rng.choice(list(STRUCTURES), BUILDINGS, p=[p for p, _ in STRUCTURES.values()])
    most = np.array([STRUCTURES[name][1] for name in structure])
    place = rng.choice(DISTRICTS, BUILDINGS, p=rng.dirichlet(np.full(len(DISTRICTS), 4)))
    return pd.DataFrame(
        {
            "id": [f"b{number:05}" for number in range(BUILDINGS)],
            "county": [name[:3] for name in place],
            "town": [name[3:] for name in place],
            "structure": structure,
            "storeys": rng.lognormal(1.3, 0.65, BUILDINGS).round().clip(1, most).astype(int),
            "year_built": rng.triangular(1955, 1985, 2015, BUILDINGS).astype(int),
        }
    )


def screened(city, **settings):
    return seisgis.screen(city, **settings).buildings.set_index("id").loc[city["id"]]


def manifest(out):
    return json.loads((out / "latest" / "run.json").read_text(encoding="utf-8"))


def true_factors(kind, city, rng):
    if kind not in ("varied", "thin"):
        return np.full(BUILDINGS, {"strong": 1.8, "scattered": 0.7, "alike": 1}.get(kind, 0.55))
    # The truth changes smoothly with height, which the learner's bands do not.
    log = rng.choice([-0.3, 0.3]) * np.log(city["storeys"].to_numpy() / 4)
    for name, sigma in (("structure", 0.35), ("town", 0.25)):
        group, labels = pd.factorize(city[name], sort=True)
        log += rng.normal(0, sigma, len(labels))[group]
    return np.exp(log).clip(0.4, 2.7)


def true_scores(kind, known, factor, rng):
    """Every score that each building may have: the forms, run with other strengths."""
    table = pa.Table.from_pandas(pd.DataFrame(known[[n for n in facts.COLUMNS if n in known]]))
    types = facts.read(table).facts
    drawn, factor = samples.draw(types, priors.load()), factor[:, None]
    if kind == "scattered":
        factor = factor * rng.lognormal(0, 0.45, drawn["strength"].shape)
    for name in STRENGTHS:
        drawn[name] = drawn[name] * factor
    demand = (known[name].to_numpy()[:, None] for name in ("SDS", "SD1", "SMS"))
    site = Site(*demand, types.in_basin[:, None] == 1)
    demand = forms.Demand(site, types.use_group[:, None])
    found = forms.capacities(drawn, demand)
    return forms.scores(found[forms.AC1], found[forms.AC2], drawn, demand)


def simulate(kind, seed):
    """Mean errors before, after and knowing the truth; shares inside; shares named as wild."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    city = inventory(rng)
    before = screened(city)
    truth = true_scores(kind, before, true_factors(kind, city, rng), rng)
    best = np.median(truth, axis=1)
    if kind == "thin":  # nobody can know more than the record allows, so the truth is pooled too
        hidden = rng.random(BUILDINGS) < 1 / 3
        alike = city[hidden].groupby([city["storeys"].clip(upper=6), city["year_built"] // 15])
        for rows in alike.groups.values():
            best[rows] = np.median(truth[rows])
        city.loc[hidden, "structure"] = None
        before = screened(city)
    worry = before["score"].to_numpy() ** 2 if kind == "chosen" else np.ones(BUILDINGS)
    scored = rng.choice(BUILDINGS, SCORES, replace=False, p=worry / worry.sum())
    found = truth[scored, rng.integers(truth.shape[1], size=SCORES)].round(2)
    if kind == "mistyped":
        found[: SCORES // 10] = 100 - found[: SCORES // 10]
    city.loc[scored, "official_score"] = found
    with tempfile.TemporaryDirectory() as out:
        after = screened(city, learn=True, out=out, no_publish=True)
        wild = manifest(Path(out))["learning"]["lesson"]["wild"]
    is_named = city["id"].iloc[scored].isin([each["id"] for each in wild]).to_numpy()
    named = [is_named[: SCORES // 10].mean(), is_named[SCORES // 10 :].mean()]

    rest = city["official_score"].isna().to_numpy()
    medians = before["score"].to_numpy(), after["score"].to_numpy(), best
    errors = [np.abs(truth - median[:, None])[rest].mean() for median in medians]
    ranges = (run[["score_low", "score_high"]].to_numpy().T[..., None] for run in (before, after))
    return (
        errors + [((truth >= low) & (truth <= high))[rest].mean() for low, high in ranges] + named
    )


def simulated_cities(seeds, kinds):
    print(f"Simulated: {SCORES} scores; the other buildings' errors, over {len(seeds)} seeds")
    for kind in kinds:
        runs = np.array([simulate(kind, seed) for seed in seeds])
        before, after, best, was_inside, inside, *named = runs.mean(axis=0)
        print(f"{KINDS[kind]}: error {before:.1f} before, {after:.1f} after, {best:.1f} at best")
        if kind == "alike":
            worst = f"worst seed {(runs[:, 1] / runs[:, 0]).max() - 1:.1%}"
            yield show("Added error", after / before - 1, None, 0.03, "{:.1%}", worst)
        else:
            worst = (
                f"worst seed {((runs[:, 0] - runs[:, 1]) / (runs[:, 0] - runs[:, 2])).min():.0%}"
            )
            yield show(
                "Gap closed", (before - after) / (before - best), 2 / 3, None, "{:.0%}", worst
            )
        note = f"seeds {runs[:, 4].min():.0%} to {runs[:, 4].max():.0%}; before {was_inside:.0%}"
        yield show("Inside the range", inside, 0.75, 0.85, "{:.0%}", note)
        if kind == "mistyped":
            show(
                "Mistyped scores named",
                named[0],
                form="{:.0%}",
                note=f"{named[1]:.1%} of the sound",
            )


def taipei(footprints, ages, seeds):
    whole = seisgis.screen(footprints, join=ages, age_as_of=2020, no_infer=True).buildings
    dated = whole[whole["year_built"].notna()].sort_values("id", ignore_index=True)
    points = gpd.points_from_xy(dated["lon"], dated["lat"], crs=4326).to_crs(3826)
    is_old = dated["design_year"].to_numpy() < 2000
    print(f"Real: Taipei's {len(dated):,} dated footprints, half hidden, over {len(seeds)} seeds")
    for name, side_m, least in (("At random", 0.01, 0.88), ("In blocks of 300 m", 300, 0.80)):
        runs = []
        for rng in map(np.random.default_rng, seeds):
            squares = (np.column_stack([points.x, points.y]) + rng.random(2) * side_m) // side_m
            square = np.unique(squares, axis=0, return_inverse=True)[1]
            hidden = rng.random(square.max() + 1)[square] < 0.5
            city = pd.DataFrame(dated[["id", "lon", "lat", "height_m", "year_built"]])
            city.loc[hidden, "year_built"] = np.nan
            chance, old = screened(city)["p_before_2000"].to_numpy()[hidden], is_old[hidden]
            area = mannwhitneyu(chance[old], chance[~old]).statistic / old.sum() / (~old).sum()
            runs.append((area, abs(chance.mean() - old.mean())))
        areas, gaps = np.transpose(runs)
        yield show(f"{name}: AUC", areas.mean(), least, note=f"worst seed {areas.min():.3f}")
        note = f"worst seed {gaps.max():.3f}"
        yield show(f"{name}: mean chance off by", gaps.mean(), None, 0.05, note=note)


def speed(path, repeats, folder):
    """The generated city's years are random, so here it is rebuilt a neighbourhood at a time."""
    city, rng = gpd.read_parquet(path), np.random.default_rng(0)
    block = pd.factorize((city.bounds[["minx", "miny"]] // 1000) @ [1e6, 1])[0]
    usual = rng.triangular(1945, 1990, 2025, block.max() + 1)[block] + rng.normal(0, 4, len(city))
    years = np.where(rng.random(len(city)) < 0.8, usual.clip(1945, 2025), city["year_built"])
    city["year_built"] = pd.array(years.astype(int), "Int32")
    city.to_parquet(folder / "whole.parquet")
    city.loc[rng.random(len(city)) < 0.5, "year_built"] = None
    city.to_parquet(folder / "half.parquet")
    record = folder / "record.csv"
    record.write_text(f"id,year_built\n{city['id'].iloc[0]},1961\n", encoding="utf-8")
    print(f"Speed: {len(city):,} buildings; time added by inference, best of {repeats}")
    del city

    def seconds(name, *options):
        command = [sys.executable, "-m", "seisgis", "run", folder / f"{name}.parquet", *options]
        started = time.perf_counter()
        subprocess.run([*command, "--out", folder / "out"], check=True, capture_output=True)
        taken = time.perf_counter() - started
        run = manifest(folder / "out")
        if name == "half" and "--no-infer" not in options:
            assert run["inference"]["era"]["guessed"], "nothing was inferred, so nothing was timed"
        return taken

    def runs(*options):
        times = []
        for name, *more in (("whole", "--no-publish"), ("half",), ("half", "--no-publish")):
            shutil.rmtree(folder / "out", ignore_errors=True)
            times.append(seconds(name, *more, *options))
        return [*times, seconds("half", "--no-publish", "--records", record, *options)]

    on, off = np.min([[runs(), runs("--no-infer")] for _ in range(repeats)], axis=0)
    limits = {
        "No year missing (the limit is noise)": 0.05,
        "Half missing": 0.2,
        "Half missing, not published": None,
        "The same again, after one new year": None,
    }
    for (name, most), ours, plain in zip(limits.items(), on, off, strict=True):
        yield show(name, ours / plain - 1, None, most, "{:+.0%}", f"{ours:.1f} s / {plain:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--taipei", nargs="+", type=Path, metavar="PATH")
    parser.add_argument("--city", type=Path)
    parser.add_argument("--kinds", nargs="*", choices=KINDS, default=list(KINDS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=1)
    args = parser.parse_args()
    seeds, met = range(args.first_seed, args.first_seed + args.seeds), []
    if args.taipei:
        met += taipei(args.taipei[0], args.taipei[1:], seeds)
    if args.kinds:
        met += simulated_cities(seeds, args.kinds)
    if args.city:
        with tempfile.TemporaryDirectory() as folder:
            met += speed(args.city, args.repeats, Path(folder))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
