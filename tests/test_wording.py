"""Both languages say everything, and the code asks only for what they say."""

import re
from pathlib import Path
from string import Formatter

import pytest

from seisgis import wording
from seisgis.schema import flags
from seisgis.schema.columns import COLUMNS

SUBJECTS = sorted(path.stem for path in wording.FOLDER.glob("*.toml"))
CALENDAR = {"phrases.year", "phrases.date"}  # Chinese gives the ROC year
SHARED_TERMS = {"provisional_class": "risk_class"} | dict.fromkeys(
    ["level_frequent", "level_475", "level_2500"], "level"
)


def flattened(node, key):
    if isinstance(node, str):
        return {key: node}
    return {
        k: v for name, child in node.items() for k, v in flattened(child, f"{key}.{name}").items()
    }


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("name", SUBJECTS)
def test_both_languages_have_the_same_keys_and_placeholders(name):
    english, chinese = (flattened(wording.subject(name, lang), name) for lang in ("en", "zh-TW"))
    assert english.keys() == chinese.keys()
    for key in english.keys() - CALENDAR:
        assert placeholders(english[key]) == placeholders(chinese[key]), key


def test_every_column_label_and_flag_is_worded():
    assert set(wording.subject("columns", "en")) == set(COLUMNS)
    assert set(wording.subject("flags", "en")) == set(flags.NAMES.values())
    terms = wording.subject("terms", "en")
    for name, column in COLUMNS.items():
        assert set(column.labels) <= set(terms.get(SHARED_TERMS.get(name, name), ())), name


def test_every_key_that_an_error_or_sentence_names_exists():
    known = {key for name in SUBJECTS for key in flattened(wording.subject(name, "en"), name)}
    call = re.compile(r'(?:Error|words|say|\btemplate)\(\s*"([a-z_]+\.[\w.]+)"')
    sources = Path(wording.__file__).parent.rglob("*.py")
    named = {key for path in sources for key in call.findall(path.read_text(encoding="utf-8"))}
    assert len(named) > 100
    assert not named - known


def test_braces_in_a_value_stay_as_typed():
    assert "{0} {x}" in wording.say("settings.unknown", "en", key="{0} {x}")


@pytest.mark.parametrize(("system", "expected"), [("zh_TW.UTF-8", "zh-TW"), ("de_DE", "en")])
def test_the_terminal_follows_the_system(monkeypatch, system, expected):
    monkeypatch.setenv("LC_ALL", system)
    assert wording.terminal_language() == expected
