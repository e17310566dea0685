"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from seisgis.errors import SeisgisError

Config = Annotated[
    Path | None,
    Option(metavar="FILE", help="TOML settings, with paths relative to it. Options win over it."),
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="NAME=SOURCE", help="Take a column from this source column. Repeatable."
    ),
]
Crs = Annotated[
    str | None,
    Option(help="Coordinate system, such as EPSG:3828 for TWD67."),
]
Encoding = Annotated[str | None, Option(help="Text encoding, such as cp950.")]
County = Annotated[
    str | None,
    Option(metavar="NAME", help="The county of rows that name none."),
]
AgeAsOf = Annotated[
    int | None,
    Option(metavar="YEAR", help="The year in which ages were counted."),
]
Joins = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Fill gaps by key, address or position. Repeatable."),
]
Edition = Annotated[
    str | None,
    Option(metavar="2024|2011|2005", help="Code edition; 2024 by default."),
]
Faults = Annotated[Path | None, Option(metavar="FILE", help="Official fault traces.")]
Vs30 = Annotated[Path | None, Option(metavar="FILE", help="A Vs30 grid.")]
Boundaries = Annotated[Path | None, Option(metavar="FILE", help="Official village boundaries.")]
Lang = Annotated[
    str | None,
    Option(metavar="zh-TW|en", help="Language of pages and workbooks; zh-TW by default."),
]


def column_mapping(pairs: list[str] | None) -> dict[str, str] | None:
    """The values of ``--column`` as the setting of that name."""
    mapping = {}
    for pair in pairs or []:
        name, equals, source = pair.replace("＝", "=", 1).partition("=")
        if not equals:
            raise SeisgisError("settings.column_option", value=pair)
        mapping[name.strip()] = source.strip()
    return mapping or None
