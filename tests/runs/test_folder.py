import json
import os
import shutil

import pytest

from seisgis import SeisgisError
from seisgis.runs import contents
from seisgis.runs.folder import open_results
from seisgis.schema import stored
from seisgis.settings import Settings
from tests.runs.drafts import fill, held_open, history, run, text_of


def notices(results):
    return " ".join(map(str, results.notices))


def test_each_run_is_kept_and_the_newest_is_also_latest(tmp_path):
    first, _ = run(tmp_path, "one")
    second, folder = run(tmp_path, "two")
    assert first.previous is None
    assert text_of(second.previous) == "one"
    assert (folder, text_of(folder)) == (tmp_path / "latest", "two")
    assert history(tmp_path) == ["one", "two"]
    assert [path.name for path in (tmp_path / ".seisgis").iterdir()] in (["lock"], [])


def test_only_the_newest_runs_are_kept(tmp_path):
    for text in "abcd":
        run(tmp_path, text, keep_runs=2)
    assert history(tmp_path) == ["c", "d"]


def test_a_run_stays_newest_when_the_clock_is_put_back(tmp_path):
    run(tmp_path, "one")
    stored.kept_runs(tmp_path)[0].rename(tmp_path / "runs" / "2999-12-31T235959Z")
    run(tmp_path, "two", keep_runs=1)
    assert history(tmp_path) == ["two"]


def test_a_run_that_fails_leaves_the_last_results(tmp_path):
    run(tmp_path, "one")
    with pytest.raises(ZeroDivisionError), open_results(tmp_path, Settings()) as results:
        fill(results, "two")
        raise ZeroDivisionError
    assert (history(tmp_path), text_of(tmp_path / "latest")) == (["one"], "one")


def test_an_edit_in_latest_spares_the_kept_run_and_is_itself_kept(tmp_path):
    run(tmp_path, "one")
    with (tmp_path / "latest" / "priorities.xlsx").open("r+b") as file:
        file.write(b"ONE")  # in place, and of the same size
    os.utime(tmp_path / "latest" / "priorities.xlsx", (1e9, 1e9))
    results, folder = run(tmp_path, "two")
    assert (history(tmp_path), text_of(folder)) == (["one", "two"], "two")
    [kept] = (tmp_path / "edited").rglob("*.xlsx")
    assert kept.read_bytes() == b"ONE"
    assert str(kept) in notices(results)


def test_two_edits_on_one_day_are_both_kept(tmp_path):
    run(tmp_path, "one")
    for edit in (b"first edit", b"second edit"):
        (tmp_path / "latest" / "priorities.xlsx").write_bytes(edit)
        run(tmp_path, "two")
    kept = {path.read_bytes() for path in (tmp_path / "edited").rglob("*.xlsx")}
    assert kept == {b"first edit", b"second edit"}


def test_files_that_the_user_added_stay_where_they_are(tmp_path):
    run(tmp_path, "one")
    old = stored.kept_runs(tmp_path)[0].relative_to(tmp_path)
    names = ["a.txt", "latest/備註.txt", "latest/map_data/b", "latest/c/d", "runs/e", f"{old}/f"]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(name.encode())
    for text in ("two", "three"):
        run(tmp_path, text, keep_runs=1)
    assert [(tmp_path / name).read_bytes().decode() for name in names] == names
    assert [text_of(folder) for folder in stored.kept_runs(tmp_path)] == ["one", "three"]


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege on Windows")
def test_a_link_in_latest_is_kept_and_not_followed(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    run(out, "one")
    run(elsewhere, "theirs")
    (out / "latest" / "link").symlink_to(elsewhere / "latest")
    run(out, "two")
    assert (out / "latest" / "link").is_symlink()
    assert text_of(elsewhere / "latest") == "theirs"


def test_a_folder_named_latest_that_is_the_users_own_loses_nothing(tmp_path):
    (tmp_path / "latest").mkdir()
    for name in ("run.json", "mine.txt", "map_data"):
        (tmp_path / "latest" / name).write_bytes(b"mine")
    assert text_of(run(tmp_path, "one")[1]) == "one"
    mine = [p.name for p in tmp_path.rglob("*") if p.is_file() and p.read_bytes() == b"mine"]
    assert sorted(mine) == ["map_data", "mine.txt", "run.json"]


def test_a_file_deleted_from_latest_is_restored_even_by_a_run_that_is_skipped(tmp_path):
    run(tmp_path, "one")
    (tmp_path / "latest" / "priorities.xlsx").unlink()
    with open_results(tmp_path, Settings()):
        assert text_of(tmp_path / "latest") == "one"


def test_the_inventorys_own_folder_is_refused_for_results(tmp_path):
    with pytest.raises(SeisgisError, match="is the inventory itself"):
        run(tmp_path, "one", inventory=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_renamed_run_is_kept_for_good(tmp_path):
    run(tmp_path, "one")
    stored.kept_runs(tmp_path)[0].rename(tmp_path / "runs" / "送議會版")
    results, _ = run(tmp_path, "two", keep_runs=1)
    assert text_of(results.previous.parent / "runs" / "送議會版") == "one"


def test_a_folder_copied_without_its_times_is_still_the_programs_own(tmp_path):
    run(tmp_path / "a", "one")
    shutil.copytree(tmp_path / "a", tmp_path / "b", copy_function=shutil.copyfile)
    results, _ = run(tmp_path / "b", "two", keep_runs=1)
    assert (history(tmp_path / "b"), results.notices) == (["two"], [])


@pytest.mark.parametrize("name", ["run.json", "buildings.parquet"])
@pytest.mark.parametrize("is_copy_damaged", [False, True])
def test_a_damaged_run_is_passed_over_but_not_deleted(tmp_path, name, is_copy_damaged):
    run(tmp_path, "one")
    run(tmp_path, "two")
    damaged = stored.kept_runs(tmp_path)[-1]
    (damaged / name).write_bytes(b"{")
    if is_copy_damaged:
        (tmp_path / "latest" / name).write_bytes(b"{")
    with open_results(tmp_path, Settings(keep_runs=1)) as results:
        assert text_of(results.previous) == ("one" if is_copy_damaged else "two")
        fill(results, "three")
        results.commit()
    assert damaged.name in notices(results)
    assert damaged.exists()


def test_results_of_a_newer_release_are_left_alone(tmp_path):
    run(tmp_path, "one")
    path = stored.kept_runs(tmp_path)[0] / "run.json"
    path.write_text(json.dumps({"format_version": 2}), encoding="utf-8")
    with pytest.raises(SeisgisError, match=r"newer seisgis \(format 2.*Upgrade"):
        run(tmp_path, "two")
    assert text_of(tmp_path / "latest") == "one"


def test_latest_stays_whole_while_it_is_held_open_and_catches_up_after(tmp_path):
    run(tmp_path, "one")
    with held_open(tmp_path / "latest"):
        results, folder = run(tmp_path, "two")
    assert (text_of(folder), text_of(tmp_path / "latest")) == ("two", "one")
    assert "Close any file" in notices(results)
    assert str(folder) in notices(results)
    assert stored.find_run(tmp_path) == folder
    with open_results(tmp_path, Settings()) as results:
        assert (text_of(results.previous), text_of(tmp_path / "latest")) == ("two", "two")


@pytest.mark.parametrize(("file", "out"), [("out", "out"), ("latest", "."), ("runs", ".")])
def test_a_file_in_the_place_of_a_folder_is_named_and_kept(tmp_path, file, out):
    (tmp_path / file).write_bytes(b"mine")
    with pytest.raises(SeisgisError, match=f"{file}.*another --out"):
        run(tmp_path / out, "one")
    assert (tmp_path / file).read_bytes() == b"mine"


def test_a_huge_map_of_small_files_is_kept_once(tmp_path, monkeypatch):
    monkeypatch.setitem(contents._LINKED_OVER_BYTES, "", 5)
    (tmp_path / "run/map_data").mkdir(parents=True)
    names = ("map_data/0.js", "map_data/1.js", "map.html")
    for name in names:
        (tmp_path / "run" / name).write_bytes(b"abc")
    contents.seal(tmp_path / "run", copy_to=tmp_path / "copy")
    assert [(tmp_path / "copy" / name).stat().st_nlink for name in names] == [2, 2, 1]
