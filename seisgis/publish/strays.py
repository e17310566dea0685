"""Rows of a list of tags that matched no building. Their addresses must not pass as untagged."""

from pathlib import Path

import pyarrow as pa

from seisgis.addresses import areas, parser, spelling
from seisgis.publish.saved_csv import Row, problems_by_code
from seisgis.publish.search import Finder
from seisgis.publish.statements import unmatched_tags
from seisgis.schema.findings import Manifest
from seisgis.wording import template

_KEYS = ("joins.join_row_unmatched", "records.record_unmatched")
_MOST = 10_000  # of each kind


class Strays:
    def __init__(self, run: Path, manifest: Manifest) -> None:
        names = {name for name, _ in unmatched_tags(manifest)}
        rows = [row for kind in problems_by_code(run, _MOST) for row in kind.rows] if names else []
        self._rows: list[Row] = []
        for key in _KEYS:  # problems.csv has the address only within its sentence
            sentence = template(f"{key}.problem", manifest["settings"]["lang"])
            before, _, after = sentence.partition("{value}")
            self._rows += [
                row | {"address": row["problem"].removeprefix(before).removesuffix(after)}
                for row in rows
                if row["file"] in names and key.endswith(f".{row['code']}")
            ]
        self._finder = Finder([pa.Table.from_pylist(self._rows, pa.schema({"address": "string"}))])

    def at(self, *addresses: str | None) -> list[Row]:
        """At the same door in any district, since such lists often name none."""
        found: dict[int, bool] = {}
        for door in (each for text in addresses if text for each in text.split("；")):
            rest = areas.split_area(spelling.fold(parser.first_piece(door)))[1]
            found |= {row: True for row, is_exact in self._finder.find(rest).items() if is_exact}
        return [self._rows[row] for row in found]
