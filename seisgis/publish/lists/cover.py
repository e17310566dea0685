"""What stands above every sheet's table: its title, the notices, and how much of it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass

from seisgis.publish import statements
from seisgis.publish.credits import notices
from seisgis.publish.lists.sheet import NOTE, TITLE, WARNING, Cell, Sheet
from seisgis.publish.phrasing import Words
from seisgis.schema.findings import Manifest


@dataclass(frozen=True)
class Cover:
    manifest: Manifest
    words: Words
    region: str

    def sheet(
        self,
        name: str,
        notes: Sequence[str],
        headings: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        frozen_columns: int = 1,
    ) -> Sheet:
        words = self.words
        title = words(f"lists.sheet.{name}")
        date = words.date(self.manifest["created"])
        warnings = [words.sentences(notices(self.manifest, words.lang))]
        warnings += statements.warnings(self.manifest, words)
        lines = [
            Cell(words("lists.title", sheet=title, region=self.region, date=date), TITLE),
            *(Cell(warning, WARNING) for warning in warnings),
            *(Cell(note, NOTE) for note in notes),
        ]
        return Sheet(title, lines, headings, rows, frozen_columns)

    def extent(self, shown: int, total: int, file: str) -> str:
        key = "empty" if not total else "whole" if shown == total else "capped"
        return self.words(f"lists.extent.{key}", shown=shown, total=total, file=file)


def fair_shares(wanted: Sequence[int], available: int) -> list[int]:
    """Rows for each list: the short ones are whole, and the long ones share what is left."""
    shares = list(wanted)
    by_size = sorted(range(len(wanted)), key=wanted.__getitem__)
    for served, index in enumerate(by_size):
        shares[index] = min(wanted[index], available // (len(wanted) - served))
        available -= shares[index]
    return shares
