import inspect
from pathlib import Path

import pytest

from seisgis import SeisgisError, settings_file
from seisgis.cli.run import run
from seisgis.settings import Settings


def saved(folder, text, encoding="utf-8"):
    path = folder / "city.toml"
    path.write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp950"])
def test_paths_are_relative_to_the_file_however_notepad_saved_it(tmp_path, encoding):
    config = saved(
        tmp_path, 'inventory = "清冊/建物.csv"\nedition = 2011\nage-as-of = 109', encoding
    )
    settings = settings_file.load(config)
    assert settings.inventory == [tmp_path / "清冊" / "建物.csv"]
    assert (settings.edition, settings.age_as_of) == ("2011", 2020)


def test_options_win_and_are_relative_to_the_working_folder(tmp_path):
    config = saved(tmp_path, 'out = "a"\nlang = "en"\n[column]\nstoreys = "F"\nuse = "U"')
    settings = settings_file.load(config, out="b", lang=None, column={"use": "用途"})
    assert (settings.out, settings.lang) == (Path.cwd() / "b", "en")
    assert settings.column == {"storeys": "F", "use": "用途"}


def test_saved_settings_load_unchanged(tmp_path):
    settings = settings_file.load(
        None,
        inventory=[tmp_path / "a b%.csv"],
        out=tmp_path / "out",
        budget=1e6,
        programmes={"rebuilding_closes": "2030-01-01"},
        values={"structure": {"B": "rc"}},
    )
    (tmp_path / "out").mkdir()
    settings_file.dump(settings, tmp_path / "out" / "again.toml")
    assert settings_file.load(tmp_path / "out" / "again.toml") == settings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("editon = 2011", "Did you mean edition"),
        ("[tiles]\nstreat = ''", "tiles.streat is not a setting. Did you mean street"),
        ("edition = 2019\nworkers = 0", r"edition is “2019”.*'2024'.*\n.*workers.*at least 1"),
        ('budget = "lots"', "must be a number"),
        ('out = "C:\\Users"', "line 1.*single"),
        ("format_version = 2\nfuture = 1", "newer seisgis"),
    ],
)
def test_a_wrong_setting_names_the_file_the_key_and_the_fix(tmp_path, text, said):
    with pytest.raises(SeisgisError, match=f"(?s)city.toml.*{said}"):
        settings_file.load(saved(tmp_path, text))


@pytest.mark.parametrize(
    "typed", ["150000000", "150,000,000", "NT$1.5億", "１５０００萬元", "1.5e8"]
)
def test_a_budget_may_be_written_as_money_is(typed):
    assert settings_file.load(None, budget=typed).budget == 150_000_000


@pytest.mark.parametrize("typed", ["1,5", True, "-1", "nan"])
def test_a_doubtful_budget_is_refused(typed):
    with pytest.raises(SeisgisError, match="budget is"):
        settings_file.load(None, budget=typed)


def test_every_option_of_run_is_a_setting():
    options = set(inspect.signature(run).parameters) - {"config", "scheduled"}
    assert options <= set(Settings.model_fields)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (r'out = "C:\temp\new"', "a backslash in out"),
        ('join = ["a.csv", ""]', "join is empty"),
        ("magnitude = 7", "Name its fault with --scenario"),
        ("age_as_of = 2999", "such as 2020 or 109"),
        ("budget = -1", r"at least 0\.$"),
    ],
)
def test_a_slip_is_named(tmp_path, text, said):
    with pytest.raises(SeisgisError, match=said):
        settings_file.load(saved(tmp_path, text))
