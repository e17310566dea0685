"""Every sentence that a person reads, in English and Traditional Chinese.

A key such as ``terms.action.retrofit`` names a file in ``translations/`` and a path in it.
The two languages stand side by side there, so neither can be changed without seeing the other.
"""

import locale
import os
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from seisgis.compiled import shipped_toml

Language = Literal["zh-TW", "en"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

FOLDER = Path(__file__).with_name("translations")
_FIELD = {"zh-TW": "zh", "en": "en"}


@cache
def subject(name: str, lang: Language) -> dict[str, Any]:
    """One file of ``translations/`` as nested dictionaries of text in one language."""
    return _in_language(shipped_toml(FOLDER / f"{name}.toml"), _FIELD[lang])


def _in_language(node: dict[str, Any], field: str) -> Any:
    if isinstance(node.get(field), str):
        return node[field]
    return {key: _in_language(child, field) for key, child in node.items()}


def template(key: str, lang: Language) -> str:
    """The text of a key with its ``{placeholders}`` unfilled."""
    name, *path = key.split(".")
    node: Any = subject(name, lang)
    for step in path:
        node = node[step]
    return node


def say(key: str, lang: Language, /, **values: object) -> str:
    """The text of a key, filled in. Braces inside the values stay as they are."""
    return template(key, lang).format(**values)


def on_screen(key: str) -> str:
    """The key of the app's own wording, where the usual one sends the reader to a terminal."""
    try:
        template(own := f"on_screen.{key}", "en")
    except KeyError:
        return key
    return own


def terminal_language() -> Language:
    """Chinese on a system set to Chinese, else English."""
    variables = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    system = next(filter(None, variables), None) or locale.getlocale()[0] or ""
    # Windows names the locale "Chinese (Traditional)_Taiwan".
    return "zh-TW" if system.lower().startswith(("zh", "chinese")) else "en"
