"""A run that nobody watches: it skips needless work, distrusts a shrunken inventory, and reports.

`skip_if_unchanged` and `refuse_if_shrunk` end the run by raising, so that its draft is dropped
like that of any run that fails; `supervise` catches both.
"""

import json
import logging
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any

from seisgis.errors import SeisgisError, message
from seisgis.runs import manifest, provenance
from seisgis.runs.folder import FolderInUseError, Results
from seisgis.runs.layout import DETOUR, LOG, STATUS, Layout, write_whole
from seisgis.schema import stored
from seisgis.schema.findings import Manifest
from seisgis.settings import Settings
from seisgis.text.dates import timestamp
from seisgis.text.paths import from_home
from seisgis.wording import Language, say, terminal_language

STATUS_FORMAT_VERSION = 1
_LOG_BYTES = 1_000_000
_SUCCESSES = ("done", "unchanged", "not_shown")


class NothingChanged(Exception):
    def __init__(self, notices: list[SeisgisError]) -> None:
        self.notices = notices


class _HeldBackError(SeisgisError):
    pass


def skip_if_unchanged(results: Results, files: provenance.Fingerprint) -> None:
    """End the run if it would repeat the last."""
    if results.previous is None:
        return
    last, settings = stored.read_manifest(results.previous), results.settings
    read_last_time = [Path(e["path"]) for e in last["checksums"] if e["role"] == provenance.FETCHED]
    now = manifest.build(settings, provenance.completed(files, read_last_time))
    closes = settings.programmes.rebuilding_closes
    last_day = date.fromisoformat(last.get("as_of", last["created"][:10]))
    is_same_season = _season(last_day, closes) == _season(settings.day(), closes)
    if "cases" in last and (next_due := last["cases"]["next_due"]):
        is_same_season &= settings.day() <= date.fromisoformat(next_due)  # else it is now overdue
    if is_same_season and _names(last) == _names(now) and not provenance.differences(last, now):
        raise NothingChanged(results.notices)


def _season(day: date, closes: date) -> tuple[int, bool]:
    """Ages and programmes change with the calendar, even if no file does."""
    return day.year, day > closes


def _names(run: Manifest) -> list[str]:
    """Results quote the files' names."""
    return sorted(Path(entry["path"]).name for entry in run["checksums"])


def refuse_if_shrunk(run: Manifest) -> None:
    """A cut-off export must not replace good results while nobody is looking."""
    if run["changes"] and (shrink := run["changes"]["shrink"]):
        raise _HeldBackError("scheduled.held_back", **shrink)


def supervise(
    config: Path | None,
    load: Callable[[], Settings],
    run: Callable[[Settings], Iterable[SeisgisError]],
) -> str:
    """Do a scheduled run, keeping the log and ``status.json``. `run` returns its notices.

    Returns what was logged of a success. Errors are logged and raised again.
    """
    try:
        settings = load()
    except SeisgisError:
        if config is None:
            raise
        with _watched(_out_named_in(config), terminal_language()):
            raise
    if settings.out is None:
        raise SeisgisError("scheduled.no_out", file=config or "--config")
    with _watched(settings.out, settings.lang) as status:
        try:
            notices = run(settings)
            made = stored.read_manifest(stored.find_run(settings.out))
            state, summary = "done", _summary(made, settings.lang)
        except NothingChanged as skipped:
            notices = skipped.notices
            state, summary = "unchanged", say("scheduled.unchanged", settings.lang)
        if (settings.out / DETOUR).exists():
            state = "not_shown"
        warnings = [message(notice, settings.lang) for notice in notices]
        status.update(state=state, exit_status=0, message=summary, warnings=warnings)
    return "\n".join([summary, *warnings])


def _summary(run: Manifest, lang: Language) -> str:
    summary = say("scheduled.done", lang, run=run["run"], **run["counts"])
    return (
        f"{summary} {say('changes.totals', lang, **run['changes'])}" if run["changes"] else summary
    )


def _out_named_in(config: Path) -> Path:
    """Where monitoring will look, if settings that were refused still tell; else beside them."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        out = tomllib.loads(config.read_text(encoding="utf-8-sig"))["out"]
        return config.parent / from_home(out)
    return config.parent


@contextmanager
def _watched(out: Path, lang: Language) -> Iterator[dict[str, Any]]:
    status: dict[str, Any] = {
        "format_version": STATUS_FORMAT_VERSION,
        "state": "running",
        "exit_status": None,
        "message": say("scheduled.started", lang),
        "warnings": [],
        "started": timestamp(),
        "finished": None,
        "last_success": read_status(out).get("last_success"),
    }
    _report(out, status)
    fault = None
    try:
        yield status
    except SeisgisError as error:
        states = {_HeldBackError: "held_back", FolderInUseError: "busy"}
        state = states.get(type(error), "failed")
        status.update(state=state, exit_status=2, message=message(error, lang))
        raise
    except BaseException as error:
        fault = error
        status.update(
            state="failed", exit_status=1, message=say("scheduled.crashed", lang, log=LOG)
        )
        raise
    finally:
        status["finished"] = timestamp()
        if status["state"] in _SUCCESSES:
            status["last_success"] = status["finished"]
        _report(out, status, fault)


def read_status(out: Path) -> dict[str, Any]:
    """The last scheduled run's status; empty if there has been none."""
    with suppress(OSError, ValueError):
        status = json.loads((out / STATUS).read_text(encoding="utf-8"))
        if isinstance(status, dict) and "last_success" in status:
            return status
    return {}


def _report(out: Path, status: dict[str, Any], fault: BaseException | None = None) -> None:
    """On a full disk this fails too, which must not hide the error that ended the run."""
    layout = Layout(out)
    with suppress(OSError):
        layout.private.mkdir(parents=True, exist_ok=True)
        is_foreign = (out / STATUS).exists() and not read_status(out)
        if is_foreign:
            layout.set_aside(out / STATUS, STATUS)
        runs = stored.kept_runs(out)
        content = json.dumps(status | {"run": runs[-1].name if runs else None}, indent=1)
        write_whole(out / STATUS, content.encode("ascii"), via=layout.private)
    with suppress(OSError), closing(_log(out)) as log:
        line = " ".join(
            [timestamp(), f"{status['state']}:", status["message"], *status["warnings"]]
        )
        trace = (type(fault), fault, fault.__traceback__) if fault else None
        log.emit(logging.makeLogRecord({"msg": line, "exc_info": trace}))


def _log(out: Path) -> logging.Handler:
    handler = RotatingFileHandler(
        out / LOG, maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8", errors="backslashreplace"
    )
    handler.handleError = lambda record: None  # type: ignore[method-assign]
    return handler
