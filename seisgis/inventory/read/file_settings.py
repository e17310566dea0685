"""``[[file]]`` settings: which files each table speaks of, and the options that they then have."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from seisgis.errors import SeisgisError
from seisgis.inventory.read import recognition
from seisgis.inventory.read.formats.opening import InputFile
from seisgis.inventory.read.values import fields
from seisgis.schema.columns import GIVEN
from seisgis.settings import FileOptions, ReadOptions
from seisgis.text.paths import in_full

_MAY_BE_CONSTANT = (
    *("county", "town", "village", "vs30_m_s", "site_class"),
    *(column.name for column in GIVEN),
)


def covers(table: FileOptions, file: InputFile) -> bool:
    """Whether the path, which may have wildcards, is the file's, its folder's or its archive's."""
    wanted = str(in_full(table.path))
    own = in_full(file.archive / file.path.name if file.archive else file.path)
    pattern = wanted.replace("[", "[[]")  # a bracket is common in a name, and is no wildcard
    is_named = any(each.match(pattern) for each in (own, *own.parents))
    return is_named or own.resolve().is_relative_to(os.path.realpath(wanted))


def of(file: InputFile, options: ReadOptions) -> tuple[ReadOptions, dict[str, str]]:
    """The file's options and constants. A table wins over the run's settings and earlier tables."""
    constants: dict[str, str] = {}
    for table in (each for each in options.file if covers(each, file)):
        # The last spelling of a field counts, so those of the table go last.
        column = {k: v for k, v in options.column.items() if k not in table.column} | table.column
        values = {k: v for k, v in options.values.items() if k not in table.values}
        values |= {k: options.values.get(k, {}) | codes for k, codes in table.values.items()}
        own = {"column": column, "values": values, "crs": table.crs or options.crs}
        options, constants = options.model_copy(update=own), constants | _constants(table)
    return options, constants


def check(options: ReadOptions) -> None:
    for table in options.file:
        with blaming(table):
            recognition.chosen_columns(table)
            recognition.own_codes(table)
            _constants(table)


@contextmanager
def blaming(table: FileOptions) -> Iterator[None]:
    try:
        yield
    except SeisgisError as error:
        raise SeisgisError("values.in_file_table", path=table.path, fault=error) from None


def _constants(table: FileOptions) -> dict[str, str]:
    constants = {}
    for given, cell in table.set.items():
        name = recognition.field_named(given, "set")
        if name not in _MAY_BE_CONSTANT:
            raise SeisgisError("values.not_constant", name=given, names=", ".join(_MAY_BE_CONSTANT))
        value = fields.read_cell(name, cell)
        if value is None or value.null_count:
            labels = ", ".join(fields.labels_of(name)) or "-"
            raise SeisgisError("values.bad_constant", name=given, value=cell, labels=labels)
        constants[name] = cell
    return constants
