"""What every command prints with."""

from rich.console import Console

from seisgis.wording import say, terminal_language


def console(*, errors: bool = False) -> Console:
    """A console that prints users' text as it is, never as markup."""
    return Console(stderr=errors, markup=False, highlight=False, emoji=False, soft_wrap=True)


def words(key: str, /, **values: object) -> str:
    """A sentence of ``translations/`` in the terminal's language."""
    return say(key, terminal_language(), **values)
