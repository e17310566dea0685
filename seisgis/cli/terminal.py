"""What every command prints with."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from seisgis.errors import SeisgisError, message
from seisgis.text.printable import printable as printable
from seisgis.wording import say, terminal_language

if TYPE_CHECKING:
    from rich.console import Console


def console(*, errors: bool = False) -> "Console":
    """A console that prints users' text as it is, never as markup."""
    from rich.console import Console

    return Console(stderr=errors, markup=False, highlight=False, emoji=False, soft_wrap=True)


def words(key: str, /, **values: object) -> str:
    """A sentence of ``translations/`` in the terminal's language."""
    return say(key, terminal_language(), **values)


def told(error: SeisgisError) -> str:
    """An error's message in the terminal's language."""
    return message(error, terminal_language())


def warn(notices: Iterable[SeisgisError]) -> None:
    for notice in notices:
        console(errors=True).print(printable(told(notice)), style="yellow")
