"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from seisgis.errors import SeisgisError


def file(help: str) -> Any:
    return Option(metavar="FILE", help=help)


Folder = Annotated[Path, Argument(metavar="DIR", help="The results folder.")]
Run = Annotated[Path, Argument(metavar="DIR", help="A results folder, or one run.")]
By = Annotated[str | None, Option(metavar="NAME", help="Who enters it.")]
Config = Annotated[
    Path | None,
    file("TOML settings, with paths relative to it. Options win over it."),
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
    file("Fill gaps by key, address or position. Repeatable."),
]
Edition = Annotated[
    str | None,
    Option(metavar="2024|2011|2005", help="Code edition; 2024 by default."),
]
Faults = Annotated[Path | None, file("Official fault traces.")]
Vs30 = Annotated[Path | None, file("A Vs30 grid.")]
Boundaries = Annotated[Path | None, file("Official village boundaries.")]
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
