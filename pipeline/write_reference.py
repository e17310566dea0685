"""Write docs/reference/columns.md from the declarations of the columns and flags.

python -m pipeline.write_reference
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from seisgis.schema import flags
from seisgis.schema.columns import ALWAYS, OPTIONAL, Column
from seisgis.wording import say

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "columns.md"
TYPES = {"string": "text", "double": "number", "int32": "whole", "bool": "yes/no", "binary": "WKB"}

OPENING = """\
<!-- Made by pipeline/write_reference.py. Edit seisgis/schema/columns.py and run it again. -->

# Columns and flags

These are the columns of `buildings.parquet`, of `screen(...).buildings` and, less the geometry, of
`priorities.csv`, which is in rank order and leaves out the demolished. Unknown is null.
The headings are those of the Chinese workbooks. [The other tables](tables.md) have their own page.

`score` is filled for an estimate too, so check `basis` before you quote it.

`geometry` keeps the inputs' coordinate system if they share one (TWD67 becomes EPSG:3826), and is
otherwise in EPSG:4326. Place and Site hold the values that were used; flags give their source.
"""
BETWEEN = """\
## Columns that a run writes only when asked

Budget comes with `--budget`, Retrofit size with `--surveys`, each site check with its option, and
Scenario with `--scenario`. Guesses from neighbours come where they are made.
Columns named in the setting `publish_columns` come last, as text. The CSV of an invented inventory
ends with `invented`.
"""


def _tables(groups: dict[str, Iterable[Column]], level: str) -> Iterator[str]:
    for group, columns in groups.items():
        yield f"{level} {group}\n\n| Column | Heading | Type | Meaning |\n|---|---|---|---|"
        for column in columns:
            kind = ", ".join(filter(None, [TYPES[str(column.type)], column.unit]))
            labels = ", ".join(f"`{label}`" for label in column.labels)
            meaning = f"{column.meaning}{labels and ': '}{labels}"
            heading = say(f"columns.{column.name}", "zh-TW")
            yield f"| `{column.name}` | {heading} | {kind} | {meaning} |"
        yield ""


def reference() -> str:
    lines = [OPENING, *_tables(dict(ALWAYS), "##"), BETWEEN, *_tables(dict(OPTIONAL), "###")]
    lines.append("## Flags\n\n| Flag | Meaning |\n|---|---|")
    lines += [f"| `{name}` | {say(f'flags.{name}', 'en')} |" for name in flags.NAMES.values()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
