"""The surveys in a JSON, YAML or workbook file, as plain data."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seisgis import untrusted
from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.entry import Entry
from seisgis.evaluate.survey.workbook.reader import read_workbook
from seisgis.text import text_files

_YAML_NULLS = ("", "~", "null", "Null", "NULL")


def read_entries(path: Path) -> Sequence[Entry]:
    kind = untrusted.kind_of(path)
    if kind == "workbook":
        entries: Sequence[Entry] = read_workbook(path)
    elif kind in ("json", "text") and path.suffix.lower() != ".csv":
        text = text_files.read_text(path)
        is_yaml = kind == "text" or path.suffix.lower() in (".yaml", ".yml")
        try:
            documents = _yaml(text, path.name) if is_yaml else [_json(text, path.name)]
        except RecursionError:
            raise SeisgisError("survey.not_surveys", file=path.name) from None
        entries = entries_of(documents, path.name)
    else:
        raise SeisgisError("survey.not_surveys", file=path.name)
    if not entries:
        raise SeisgisError("survey.no_surveys", file=path.name)
    return entries


def entries_of(documents: Sequence[Any], file: str) -> list[Entry]:
    """Each document is a survey or a list of them."""
    surveys = [
        survey
        for document in documents
        if document is not None
        for survey in (document if isinstance(document, list) else [document])
    ]
    if surveys and not any(isinstance(survey, Mapping) for survey in surveys):
        raise SeisgisError("survey.not_surveys", file=file)
    return [Entry(_unwrapped(survey), number) for number, survey in enumerate(surveys, 1)]


def _unwrapped(survey: Any) -> Any:
    """A worked case keeps its survey under `inputs`."""
    if isinstance(survey, Mapping) and isinstance(survey.get("inputs"), Mapping):
        return {key: survey[key] for key in ("id", "variant") if key in survey} | survey["inputs"]
    return survey


def _without_repeats(pairs: list[tuple[str, Any]], file: str) -> dict[str, Any]:
    """Parsers keep the last of two equal keys, which would drop a list of members unseen."""
    block = dict(pairs)
    if len(block) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise SeisgisError("survey.repeated_key", file=file, key=key)
    return block


def _json(text: str, file: str) -> Any:
    try:
        # As text, a whole number keeps every digit of an id and is read like any typed number.
        return json.loads(
            text, parse_int=str, object_pairs_hook=lambda pairs: _without_repeats(pairs, file)
        )
    except json.JSONDecodeError as error:
        place = {"line": error.lineno, "column": error.colno}
        raise SeisgisError("survey.bad_json", file=file, **place) from None


def _yaml(text: str, file: str) -> list[Any]:
    """Every value stays text: YAML would read the id 0012 as 10, and the answer `no` as false."""
    import yaml

    class Loader(yaml.BaseLoader):
        def construct_scalar(self, node: Any) -> Any:
            return None if node.style is None and node.value in _YAML_NULLS else node.value

        def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
            pairs = self.construct_pairs(node, deep=True)
            block = _without_repeats([(str(key), value) for key, value in pairs], file)
            merged = block.pop("<<", [])
            for inherited in merged if isinstance(merged, list) else [merged]:
                block = (inherited if isinstance(inherited, dict) else {"<<": inherited}) | block
            return block

    try:
        return list(yaml.load_all(text, Loader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = (
            {"line": mark.line + 1, "column": mark.column + 1} if mark else {"line": 1, "column": 1}
        )
        raise SeisgisError("survey.bad_yaml", file=file, **place) from None
