import pytest

from seisgis.runs import manifest, provenance
from seisgis.settings import Settings

FILES = ("parts/a.csv", "parts/more/b.csv", "faults.shp", "faults.dbf", "fetched.tif")


@pytest.fixture
def snapshot(tmp_path):
    for name in FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(name.encode())

    def taken(meanwhile=lambda: None, **given):
        out = tmp_path / "parts" / "results"
        paths = {"inventory": tmp_path / "parts", "faults": tmp_path / "faults.shp", "out": out}
        settings = Settings(**paths, **given)
        early = provenance.start(settings, out).result()
        meanwhile()
        return manifest.build(settings, provenance.completed(early, [tmp_path / "fetched.tif"]))

    return taken


@pytest.mark.parametrize(
    ("written", "differs"),
    [
        ("parts/more/b.csv", ["inventory"]),
        ("parts/new.csv", ["inventory"]),
        ("faults.dbf", ["faults"]),
        ("Faults.PRJ", ["faults"]),
        ("fetched.tif", ["official_data"]),
        ("parts/results/records.xlsx", ["records"]),
        ("parts/results/latest/priorities.csv", []),
        ("parts/~$a.xlsx", []),
    ],
)
def test_a_change_to_any_input_is_seen(snapshot, tmp_path, written, differs):
    before = snapshot()
    (tmp_path / written).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / written).write_bytes(b"other")
    assert provenance.differences(before, snapshot()) == differs


def test_only_settings_that_reach_the_results_count(snapshot):
    after = snapshot(edition="2005", workers=3, keep_runs=2)
    assert provenance.differences(snapshot(), after) == ["edition"]


def test_a_file_saved_during_a_run_counts_as_changed_at_the_next(snapshot, tmp_path):
    during = snapshot(meanwhile=lambda: (tmp_path / "parts" / "a.csv").write_bytes(b"other"))
    assert provenance.differences(during, snapshot()) == ["inventory"]
