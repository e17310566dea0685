"""A rerun that reuses the prepared city, against the same rerun with nothing prepared."""

import json
import os
import shutil
from datetime import date

import geopandas as gpd
import pytest

import seisgis
from seisgis import prepare
from seisgis.cli.run import DEMO_INVENTORY
from seisgis.evaluate import estimates
from tests.inventory.placing_helpers import write_table
from tests.site.geodata import invented_faults, invented_vs30, write_grid

SHELVES = ("reference", "inventory", "sites")
NOT_RESULTS = ("created", "run", "timings", "history", "files", "versions")


class City:
    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.prepared = self.out / ".seisgis" / "prepared"
        self.frame = gpd.read_parquet(DEMO_INVENTORY).iloc[::30].reset_index(drop=True)
        self.ids, self.settings = self.frame["id"].tolist(), {}
        self.save(self.frame)
        self.table("join", [{"id": self.ids[0], "soft_storey": "yes"}])

    def save(self, frame):
        frame.to_parquet(self.folder / "city.parquet")

    def table(self, setting, rows):
        self.settings[setting] = write_table(self.folder / f"{setting}.csv", rows)

    def run(self):
        seisgis.screen(self.folder / "city.parquet", out=self.out, no_publish=True, **self.settings)
        latest = self.out / "latest"
        run = json.loads((latest / "run.json").read_bytes())
        files = ("buildings.parquet", "problems.csv", "changes.csv")
        results = {name: (latest / name).read_bytes() for name in files}
        return results | {key: value for key, value in run.items() if key not in NOT_RESULTS}

    def shelves(self):
        return {path.name for path in self.prepared.iterdir() if path.is_dir()}

    def rerun_and_compare(self):
        """The shelves that a rerun reused, and its results, which equal those from nothing."""
        before, aside = self.shelves(), shutil.copytree(self.out, self.folder / "aside")
        results = self.run()
        reused = {name.partition("-")[0] for name in before & self.shelves()}
        shutil.rmtree(self.out)
        aside.rename(self.out)
        shutil.rmtree(self.prepared)
        assert results == self.run()
        return reused, results


@pytest.fixture
def city(tmp_path, monkeypatch):
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 60)
    city = City(tmp_path)
    city.first = city.run()
    return city


def edit_keeping_size_and_time(city):
    path = city.settings["join"]
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"yes", b"no "))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def record(**facts):
    return lambda city: city.table("records", [{"id": id} | facts for id in city.ids[:3]])


def setting(**values):
    return lambda city: city.settings.update(values)


def add_faults(city):
    invented_faults().to_file(city.folder / "faults.shp", encoding="utf-8")
    city.settings["faults"] = city.folder / "faults.shp"


def add_vs30(city):
    city.settings["vs30"] = write_grid(city.folder / "vs30.tif", invented_vs30())


def add_priors(city):
    shipped = (DEMO_INVENTORY.parent / "priors.csv").read_text("utf-8").splitlines()
    rows = [line for line in shipped if line.startswith("lethality,")]
    path = city.folder / "priors.csv"
    path.write_text("\n".join([shipped[0], *rows]).replace(",1,", ",2,"), "utf-8")
    city.settings["priors"] = path


CHANGES = {
    "a score": (record(official_score=66), SHELVES),
    "a corrected fact": (record(storeys=14, year_built=1970), SHELVES),
    "a staged retrofit": (record(status="staged_retrofit"), SHELVES),
    "a corrected ground": (record(vs30_m_s=120), SHELVES),
    "a move": (record(lon=121.607, lat=23.99), SHELVES),
    "a budget": (setting(budget=1e6), SHELVES),
    "a day": (setting(as_of="2030-01-01"), SHELVES),
    "priors": (add_priors, SHELVES),
    "pounding": (setting(pounding=True), ("reference", "inventory")),
    "an edition": (setting(edition=2011), ("inventory",)),
    "faults": (add_faults, ("inventory",)),
    "a Vs30 grid": (add_vs30, ("inventory",)),
    "a row": (lambda city: city.save(city.frame[1:]), ("reference",)),
    "no ids": (lambda city: city.save(city.frame.drop(columns="id")), ("reference",)),
    "a column": (setting(column={"storeys": ""}), ("reference",)),
    "a join, unseen by size and time": (edit_keeping_size_and_time, ("reference",)),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_prepares_again_only_what_it_reaches(city, name):
    change, untouched = CHANGES[name]
    change(city)
    reused, results = city.rerun_and_compare()
    assert reused == set(untouched)
    assert results["buildings.parquet"] != city.first["buildings.parquet"]


def test_a_file_saved_again_unchanged_repeats_no_work(city, monkeypatch):
    city.save(city.frame)
    for module, name in ((prepare, "open_sources"), (estimates, "estimate")):
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("did the work again"))
    monkeypatch.setattr("seisgis.site.stage.demand_at", lambda *_: pytest.fail("sited it again"))
    assert city.run()["buildings.parquet"] == city.first["buildings.parquet"]


def test_a_corrected_building_equals_one_that_the_inventory_states_so(city, tmp_path):
    facts = {"storeys": 14, "vs30_m_s": 120}
    record(**facts)(city)
    city.run()
    corrected = gpd.read_parquet(city.out / "latest" / "buildings.parquet").set_index("id")
    city.frame.loc[:2, list(facts)] = list(facts.values())
    stated = seisgis.screen(city.frame, join=city.settings["join"]).buildings.set_index("id")
    columns = ["site_class", "SDS", "design_year", "score", "risk", "rank"]
    assert corrected[columns].sort_index().equals(stated[columns].sort_index())


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("inventory-*/*", flip_a_bit),
        ("sites-*/*", lambda path: path.write_bytes(b"")),
        ("estimates-*/*", flip_a_bit),
        ("inventory-*/*", lambda path: path.unlink()),
        ("inventory.json", flip_a_bit),
        ("sites.json", lambda path: path.write_bytes(b"[]")),
    ],
)
def test_a_damaged_shelf_is_made_again(city, files, damage):
    damage(max(city.prepared.glob(files), key=lambda path: path.stat().st_size))
    before = city.shelves()
    assert city.run()["buildings.parquet"] == city.first["buildings.parquet"]
    assert not any(name.startswith(files[:5]) for name in before & city.shelves())
    assert len(city.shelves()) == len(before)


def test_an_inventory_saved_while_it_is_read_is_not_kept(tmp_path, monkeypatch):
    city, open_sources = City(tmp_path), prepare.open_sources

    def saved_meanwhile(*arguments, **options):
        city.save(city.frame[:50])
        return open_sources(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(prepare, "open_sources", saved_meanwhile)
        assert city.run()["counts"]["buildings"] == 50
    city.save(city.frame)
    assert city.run()["counts"]["buildings"] == len(city.frame)


def test_a_clearance_dated_ahead_is_read_again_on_another_day(tmp_path, monkeypatch):
    city = City(tmp_path)
    city.table("join", [{"id": city.ids[0], "status": f"已拆除({date.today().year + 1}.1.1)"}])
    city.run()
    before = city.shelves()

    class Otherwise(date):
        @classmethod
        def today(cls):
            now = date.today()
            return now.replace(day=now.day % 28 + 1)

    monkeypatch.setattr(prepare, "date", Otherwise)
    city.run()
    assert {name.partition("-")[0] for name in before & city.shelves()} == {"reference"}


def test_a_named_column_that_only_the_records_had_is_missed_when_it_goes(city):
    record(甲欄=41)(city)
    city.settings["column"] = {"official_score": "甲欄"}
    city.run()
    record(note="")(city)
    with pytest.raises(seisgis.SeisgisError, match="甲欄"):
        city.run()


def test_a_very_large_city_is_kept_packed_and_gives_the_same_results(city, monkeypatch):
    def kept_bytes():
        return sum(file.stat().st_size for file in city.prepared.glob("inventory*/*.arrow"))

    plain_bytes = kept_bytes()
    monkeypatch.setattr("seisgis.runs.prepared.PACKED_OVER_BYTES", 0)
    shutil.rmtree(city.prepared)
    city.run()
    assert kept_bytes() < plain_bytes
    record(storeys=9)(city)
    reused, _ = city.rerun_and_compare()
    assert reused >= set(SHELVES)
