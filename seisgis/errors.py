"""The one error that users are meant to see."""

import sys
import tempfile
import traceback
from functools import partial
from typing import Any

from seisgis.wording import LANGUAGES, Language, on_screen, say


class SeisgisError(Exception):
    """Something that the user can mend. The message names the file, the place and the fix."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self._key = key
        self._values = values

    @property
    def code(self) -> str:
        """Which error this is, such as ``files.damaged``. Unlike the message, it never changes."""
        return self._key

    def __str__(self) -> str:
        return message(self, "en")

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask workers send errors back by pickle, which would drop keyword arguments.
        return partial(type(self), self._key, **self._values), ()


def message(error: SeisgisError, lang: Language, *, in_app: bool = False) -> str:
    """The error in one language. A value that is itself an error, or a list of them, follows."""

    def worded(value: object) -> object:
        if isinstance(value, SeisgisError):
            return message(value, lang, in_app=in_app)
        if isinstance(value, list):
            return "\n".join(f"  - {worded(item)}" for item in value)
        return value

    key = on_screen(error._key) if in_app else error._key
    return say(key, lang, **{name: worded(value) for name, value in error._values.items()})


def messages(error: SeisgisError) -> dict[str, str]:
    """As the app says it, in every language, for a reader who is not yet known."""
    return {lang: message(error, lang, in_app=True) for lang in LANGUAGES}


def explained(fault: Exception) -> SeisgisError:
    """Any failure, as a user is told of it. The traceback of a fault of ours goes to a file."""
    from seisgis import __version__  # the package imports this module first

    if isinstance(fault, SeisgisError):
        return fault
    if isinstance(fault, OSError) and fault.filename:
        return SeisgisError("job.cannot_write", file=fault.filename, reason=fault.strerror)
    with tempfile.NamedTemporaryFile(
        "w", encoding="utf-8", prefix="seisgis-", suffix=".log", delete=False
    ) as log:
        log.write(f"seisgis {__version__}, Python {sys.version}\n")
        traceback.print_exception(fault, file=log)
    return SeisgisError("job.our_fault", error=repr(fault), file=log.name)
