"""One building's result, and the tables that its calculation sheet is made of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from seisgis.publish.phrasing import score_decimals
from seisgis.schema.columns import AXES
from seisgis.schema.surveys import Stated, Steps, Worked
from seisgis.wording import Language, say, subject

Cells = Sequence[Sequence[str]]

BLANK = "–"


@dataclass(frozen=True)
class Table:
    """With no `head`, each row is a name and a value, and the rows flow in columns."""

    title: str
    head: Sequence[str]
    rows: Cells
    working: Sequence[str] = ()  # the formulas that lead to its numbers
    text_columns: Sequence[int] = (0,)
    total_rows: int = 0  # how many rows at the end sum up the rest


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[object]  # tables, plots and paragraphs


def number(value: float | None, decimals: int | None = None) -> str:
    """Rounded half up, as by hand. With no `decimals`, a value appears as it was typed."""
    if value is None or value != value:
        return BLANK
    exact = Decimal(f"{value:.12g}")
    if decimals is not None:
        exact = exact.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    return f"{exact + 0:,f}"


def numbers(stated: Stated, keys: Iterable[str]) -> list[str]:
    return [number(stated[key]) for key in keys]


@dataclass(frozen=True)
class Sheet:
    result: Worked
    lang: Language

    @property
    def steps(self) -> Steps:
        return self.result["steps"]

    @property
    def inputs(self) -> Stated:
        return self.result["inputs"]

    @property
    def structure(self) -> str:
        return self.result["method"]

    def phrase(self, key: str, /, **values: object) -> str:
        return say(f"form.{key}", self.lang, **values)

    def working(self, *keys: str) -> list[str]:
        return [self.phrase(f"working.{key}") for key in keys]

    def term(self, key: str) -> str:
        return say(f"terms.{key}", self.lang)

    def field(self, name: str, unit: str = "") -> str:
        """The heading that a key has in the workbook."""
        return subject("survey_fields", self.lang)["names"][name] + (f" ({unit})" if unit else "")

    def choice(self, group: str, answer: str | bool | None) -> str:
        if isinstance(answer, bool):
            return self.term("yes" if answer else "no")
        return say(f"survey_choices.{group}.{answer}", self.lang) if answer else BLANK

    def step(self, name: str, decimals: int | None = None) -> str:
        return number(self.steps.get(name), decimals)

    def score(self, name: str = "R") -> str:
        """R, or a figure that it is the sum of."""
        return self.step(name, int(score_decimals(self.steps["R"])))

    def note(self, code: str) -> str:
        where = self.phrase("comma").join(self.result["notes"][code])
        return say(f"survey_notes.{code}", self.lang, where=where)

    def along(self, axis: str) -> str:
        return self.phrase("along", axis=axis.upper())

    def members(self, key: str) -> Iterator[tuple[str, Stated]]:
        """The entries of this list in each direction, with their axis."""
        for axis, direction in self.inputs.get("directions", {}).items():
            yield from ((axis, member) for member in direction.get(key, ()))

    def found(self, *codes: str) -> list[str]:
        return [self.note(code) for code in codes if code in self.result["notes"]]

    def table(self, name: str, head: Sequence[str], rows: Cells, *remarks: str) -> Table:
        """The table whose title and working are worded under this name."""
        return Table(self.phrase(name), head, rows, [*self.working(name), *remarks])

    def by_direction(self, rows: Iterable[tuple[str, str, int]]) -> tuple[list[str], Cells]:
        """The head, and each filled row of (label, step with {} for the axis, decimals)."""
        cells = [
            [label, *(self.step(name.format(axis), decimals) for axis in AXES)]
            for label, name, decimals in rows
        ]
        return ["", *map(self.along, AXES)], [row for row in cells if set(row[1:]) != {BLANK}]


def pairs(title: str, values: Mapping[str, str], working: Sequence[str] = ()) -> Table:
    known = [[name, value] for name, value in values.items() if value not in (BLANK, "")]
    return Table(title, (), known, working)
