"""The settings and the script that a results folder keeps, to be rerun by a double click.

Each ends with a checksum of its own text, which shows whether the user has edited it since.
"""

import os
import re
import shlex
import sys
import zlib
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from seisgis import settings_file
from seisgis.errors import SeisgisError
from seisgis.runs import command
from seisgis.runs.layout import (
    DETOUR,
    SETTINGS,
    SHELL_LAUNCHER,
    WINDOWS_LAUNCHER,
    Layout,
    write_whole,
)
from seisgis.settings import FILE_SETTINGS, Settings
from seisgis.wording import say

_SEAL = "written by seisgis"
_CALL = re.compile(r"^(.+) -m seisgis run ", re.MULTILINE)


def save(layout: Layout, settings: Settings) -> list[SeisgisError]:
    """Write both. Returns what to tell the user."""
    if not settings.inventory:  # a table passed from Python cannot be read again
        return []
    try:
        notices = _save_settings(layout, settings)
        notices += _save_script(layout, settings.no_publish, via=layout.scratch)
    except PermissionError:
        return [SeisgisError("runs.launcher_not_saved", file=layout.out / SETTINGS)]
    return notices


def renew(layout: Layout) -> list[SeisgisError]:
    """Have a script that another copy of seisgis wrote call this one. Returns what to tell."""
    with suppress(OSError, SeisgisError):  # the next run tries again, and explains
        if _other_python(_script(layout)):
            no_publish = settings_file.load(layout.out / SETTINGS).no_publish
            return _save_script(layout, no_publish, via=layout.private)  # scratch is a run's
    return []


def saved_settings(layout: Layout) -> bytes | None:
    try:
        return (layout.out / SETTINGS).read_bytes()
    except OSError:
        return None


def lead_to(layout: Layout, run: Path, *, is_published: bool) -> None:
    """Have the script open this run, since `latest` still shows the one before."""
    page = f"../{layout.runs.name}/{run.name}/{'index.html' if is_published else ''}"
    with suppress(OSError):
        text = f'<!doctype html><meta http-equiv="refresh" content="0; url={page}">'
        (layout.out / DETOUR).write_text(text, encoding="ascii")


def check_paths(config: Path | None, settings: Settings) -> Settings:
    """Nobody typed the paths in a folder's own settings, so one that is gone was not misspelt."""
    if config is None or config.name != SETTINGS or _is_the_users(config):
        return settings
    for key in FILE_SETTINGS:
        for path in settings.paths(key):
            is_pattern = bool({"*", "?"} & set(str(path)))
            is_there = path.exists() or any(parent.is_file() for parent in path.parents)
            if not (is_there or is_pattern):
                raise SeisgisError("runs.moved", file=path, key=key, config=config.absolute())
    return settings


def _save_settings(layout: Layout, settings: Settings) -> list[SeisgisError]:
    path, notices = layout.out / SETTINGS, []
    if _is_the_users(path):
        if _gives(path, settings):
            return []
        place = layout.set_aside(path, SETTINGS)
        notices.append(SeisgisError("runs.set_aside", file=SETTINGS, place=place))
    partial = layout.out / f".{SETTINGS}.part"  # beside it, since paths are written as relative
    try:
        settings_file.dump(settings, partial)
        text = partial.read_text(encoding="utf-8")
    finally:
        partial.unlink(missing_ok=True)
    text = f"# {say('runs.settings_heading', settings.lang)}\n{text}"
    write_whole(path, _sealed(text, "#", "\n"), via=layout.scratch)
    return notices


def _gives(config: Path, settings: Settings) -> bool:
    try:
        return settings_file.load(config) == settings
    except SeisgisError:
        return False


def _script(layout: Layout) -> Path:
    return layout.out / (WINDOWS_LAUNCHER if os.name == "nt" else SHELL_LAUNCHER)


def _save_script(layout: Layout, no_publish: bool, *, via: Path) -> list[SeisgisError]:
    opened = "latest" if no_publish else "latest/index.html"
    content = windows_script(opened) if os.name == "nt" else shell_script(opened)
    path = _script(layout)
    other, is_the_users = _other_python(path), _is_the_users(path)
    # Left alone if it is up to date, since it may be the very script that is running.
    if not is_the_users and not (path.exists() and path.read_bytes() == content):
        write_whole(path, content, via=via, executable=True)
    key = "upgrading.edited_launcher" if is_the_users else "upgrading.moved_program"
    return [SeisgisError(key, file=path, python=other)] if other else []


def _other_python(script: Path) -> str | None:
    """The interpreter that a script calls, if it is of another installation than this one."""
    if not script.is_file():
        return None
    call = _CALL.search(script.read_text(encoding="utf-8", errors="replace"))
    with suppress(ValueError):
        is_cmd = script.name == WINDOWS_LAUNCHER
        if call and (words := [call[1].strip('"')] if is_cmd else shlex.split(call[1])):
            python = Path(words[-1].replace("%%", "%") if is_cmd else words[-1])
            # By folder, since python, python3 and pythonw are one installation.
            if python.is_absolute() and python.parent != Path(sys.executable).parent:
                return str(python)
    return None


def shell_script(opened: str) -> bytes:
    lines = [
        "#!/bin/sh",
        'cd -- "$(dirname -- "$0")" || exit',
        *(f"export {name}={shlex.quote(path)}" for name, path in command.environment().items()),
        f"{shlex.join(command.rerun(SETTINGS))} || exit",
        'if [ "$(uname)" = Darwin ]; then opener=open; else opener=xdg-open; fi',
        f"if [ -f {DETOUR} ]; then page={DETOUR}; else page={opened}; fi",
        '"$opener" "$PWD/$page" >/dev/null 2>&1 &',
    ]
    return _sealed("\n".join(lines) + "\n", "#", "\n")


def windows_script(opened: str) -> bytes:
    """Paths start from ``%~dp0``, the script's folder, since cmd cannot enter a network share."""
    python, *arguments, _ = command.rerun(SETTINGS)
    variables = (f"{name}={path}" for name, path in command.environment().items())
    lines = [
        "@echo off",
        "chcp 65001 >nul",  # the lines below are UTF-8
        "setlocal DisableDelayedExpansion",
        *(f"set {_cmd_quoted(variable)}" for variable in variables),
        f'{_cmd_quoted(python)} {" ".join(arguments)} "%~dp0{SETTINGS}"',
        'set "status=%errorlevel%"',
        f'set "page=%~dp0{PureWindowsPath(opened)}"',
        f'if exist "%~dp0{PureWindowsPath(DETOUR)}" set "page=%~dp0{PureWindowsPath(DETOUR)}"',
        'if "%status%"=="0" start "" "%page%"',
        "pause",  # or the window would close on the summary and its warnings
        "exit /b %status%",
    ]
    return _sealed("\r\n".join(lines) + "\r\n", "rem", "\r\n")


def _cmd_quoted(text: str) -> str:
    return '"{}"'.format(text.replace("%", "%%"))


def _sealed(text: str, comment: str, newline: str) -> bytes:
    body = f"{text}{comment} {_SEAL} ".encode("utf-8", "surrogateescape")
    return body + f"{zlib.crc32(body):08x}{newline}".encode("ascii")


def _is_the_users(path: Path) -> bool:
    if not path.is_file():
        return os.path.lexists(path)
    content = path.read_bytes().rstrip()
    return content[-8:] != f"{zlib.crc32(content[:-8]):08x}".encode("ascii")
