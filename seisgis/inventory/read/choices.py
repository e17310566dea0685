"""A file, column, code or place that the user names must exist, or it is a slip."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from pathlib import Path

from seisgis.errors import SeisgisError
from seisgis.inventory.read import file_settings, only_in, recognition
from seisgis.inventory.read.formats import opening
from seisgis.inventory.read.formats.opening import InputFile
from seisgis.inventory.read.selection import listed
from seisgis.settings import FileOptions, ReadOptions


def check(options: ReadOptions) -> None:
    """What can be told before any file is opened."""
    recognition.own_codes(options)
    file_settings.check(options)
    only_in.towncodes(options)


def check_against(
    inventory: Mapping[InputFile, list[str]],
    options: ReadOptions,
    work: Path,
    *,
    beside: Iterable[str] = (),
) -> list[InputFile]:
    """`inventory` has each file's headings. Gives the files on which the answer rests."""
    files = _Files(inventory, options, work)
    wanted = [*options.column.values(), *options.publish_columns]
    _require("values.no_such_column", wanted, chain([beside], map(files.headings, files.every())))
    for table in options.file:
        with file_settings.blaming(table):
            if not any(files.under(table)):
                names = listed(file.name for file in files.every())
                raise SeisgisError("values.no_such_file", files=names)
            headings = map(files.headings, files.under(table))
            _require("values.not_its_column", table.column.values(), headings)
    return files.consulted


@dataclass
class _Files:
    """The run's files. Those beside the inventory are opened only for what it lacks."""

    inventory: Mapping[InputFile, list[str]]
    options: ReadOptions
    work: Path
    consulted: list[InputFile] = field(default_factory=list)

    @cached_property
    def others(self) -> list[InputFile]:
        paths = (*self.options.join, self.options.addresses, self.options.records)
        return opening.input_files([p for p in paths if p and p.exists()], self.work)

    def every(self) -> Iterator[InputFile]:
        yield from self.inventory
        for file in self.others:
            self.consulted.append(file)
            yield file

    def under(self, table: FileOptions) -> Iterator[InputFile]:
        return (file for file in self.every() if file_settings.covers(table, file))

    def headings(self, file: InputFile) -> list[str]:
        if file in self.inventory:
            return self.inventory[file]
        own, _ = file_settings.of(file, self.options)
        tables = file.tables(recognition.reading(own, self.work))
        return [name for table in tables for name in table.columns]


def _require(key: str, wanted: Iterable[str], headings: Iterator[Iterable[str]]) -> None:
    missing, seen = list(filter(None, wanted)), list[str]()
    while missing:
        if (more := next(headings, None)) is None:
            nearest = get_close_matches(missing[0], seen, n=5, cutoff=0.4) or seen
            raise SeisgisError(key, name=missing[0], columns=listed(nearest))
        names = list(more)
        missing = [source for source in missing if not recognition.find_column(source, names)]
        seen += names
