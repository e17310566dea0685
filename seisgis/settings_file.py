"""Settings from a TOML file and from options, checked once, and written back for reruns."""

import os
import tomllib
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from seisgis.demo import wherever_installed
from seisgis.errors import SeisgisError
from seisgis.settings import FILE_SETTINGS, FORMAT_VERSION, FileOptions, Settings
from seisgis.text.paths import from_home, in_full
from seisgis.text.text_files import read_text
from seisgis.wording import subject

_PATH_KEYS = (*FILE_SETTINGS, "out")


def load(config: Path | None, **overrides: Any) -> Settings:
    """The file's settings under the overrides, with every path absolute. None overrides nothing."""
    given = {key: value for key, value in overrides.items() if value is not None}
    from_file = {}
    if config is not None:
        from_file = _read(config)
        _checked(from_file, str(config))
        _check_paths(from_file, config)
        from_file = with_paths(
            from_file, lambda path: wherever_installed(in_full(config.parent / path))
        )
    if isinstance(given.get("column"), dict):
        given["column"] = from_file.get("column", {}) | given["column"]
    settings = _checked(from_file | with_paths(given, in_full), None)
    if settings.magnitude is not None and settings.scenario is None:
        raise SeisgisError("settings.magnitude_alone")
    return settings


def of_run(recorded: dict[str, Any]) -> Settings:
    """The `settings` of a ``run.json``, but for any that this release does not know."""
    return _checked({k: v for k, v in recorded.items() if k in Settings.model_fields}, None)


def recorded(settings: Settings) -> dict[str, Any]:
    """For ``run.json``, with paths in full, since a rerun may start from anywhere."""
    return with_paths(settings.model_dump(mode="json"), lambda path: str(in_full(path)))


def dump(settings: Settings, path: Path) -> None:
    """Write the settings that differ from the defaults, with paths relative to the file."""
    values = settings.model_dump(exclude_defaults=True)
    values = with_paths(values, lambda target: _relative(target, path.parent))
    text = tomli_w.dumps({"format_version": FORMAT_VERSION} | values)
    path.write_text(text, encoding="utf-8")


def _read(config: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(config))
    except OSError:
        raise SeisgisError("settings.unreadable", file=config) from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise SeisgisError("settings.not_toml", file=config, place=error) from None
    except RecursionError:
        raise SeisgisError("settings.too_deep", file=config) from None
    version = values.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise SeisgisError("settings.newer", file=config, version=version)
    return {key.replace("-", "_"): value for key, value in values.items()}


def _check_paths(values: dict[str, Any], config: Path) -> None:
    """An empty path would mean this folder. In double quotes, \\new and \\temp are escapes."""
    tables = values.get("file", [])
    paths = {key: values.get(key, []) for key in _PATH_KEYS}
    paths["file.path"] = [each["path"] for each in (tables if type(tables) is list else [tables])]
    for key, value in paths.items():
        for path in value if isinstance(value, list) else [value]:
            if not path.strip():
                raise SeisgisError("settings.empty_path", file=config, key=key)
            if min(path) < " ":
                raise SeisgisError("settings.backslash", file=config, key=key)


def with_paths(values: dict[str, Any], change: Callable[[Path], object]) -> dict[str, Any]:
    def changed(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [changed(item) for item in value]
        is_path = isinstance(value, str | os.PathLike)
        return change(Path(from_home(os.fspath(value)))) if is_path else value

    def of_file(table: Any) -> Any:
        if isinstance(table, list | tuple):
            return [of_file(item) for item in table]
        has_path = isinstance(table, dict) and "path" in table
        return table | {"path": changed(table["path"])} if has_path else table

    changes = dict.fromkeys(_PATH_KEYS, changed) | {"file": of_file}
    return {key: changes[key](value) if key in changes else value for key, value in values.items()}


def _relative(target: Path, folder: Path) -> str:
    """Relative if the file is near enough to be moved along with the folder, else absolute."""
    target, folder = in_full(target), in_full(folder)
    if target.is_relative_to(folder.parent) and folder.resolve().parent == folder.parent.resolve():
        return Path(os.path.relpath(target, folder)).as_posix()
    return target.as_posix()


def _checked(values: dict[str, Any], file: str | None) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        faults = [_fault(detail) for detail in error.errors()]
    key = "settings.wrong_in_file" if file else "settings.wrong_options"
    raise SeisgisError(key, file=file, faults=faults)


def _fault(detail: ErrorDetails) -> SeisgisError:
    steps = detail["loc"]
    key = ".".join(map(str, steps))
    if is_of_file := steps[0] == "file" and len(steps) > 1:
        key = f"[[file]] #{int(steps[1]) + 1} {'.'.join(map(str, steps[2:]))}".strip()
    if detail["type"] == "missing":
        return SeisgisError("settings.missing", key=key)
    if detail["type"] == "extra_forbidden":
        model: Any = FileOptions if is_of_file else Settings
        for step in () if is_of_file else steps[:-1]:
            model = model.model_fields[step].annotation
        known = model.model_fields if issubclass(model, BaseModel) else ()
        nearest = get_close_matches(str(steps[-1]), known, n=1)
        if nearest:
            return SeisgisError("settings.misspelt", key=key, nearest=nearest[0])
        return SeisgisError("settings.not_of_file" if is_of_file else "settings.unknown", key=key)
    kind = detail["type"].removesuffix("_parsing").removesuffix("_type")
    kind = "dict" if kind == "model" else kind
    if key == "age_as_of" and kind == "value_error":
        kind = "year"
    wording = kind if kind in subject("settings", "en")["expected"] else "other"
    bounds = {k: f"{v:g}" if isinstance(v, float) else v for k, v in detail.get("ctx", {}).items()}
    expected = SeisgisError(f"settings.expected.{wording}", **bounds)
    return SeisgisError("settings.wrong_value", key=key, value=detail["input"], expected=expected)
