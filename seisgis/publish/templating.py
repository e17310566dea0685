"""The Jinja templates of the pages and workbooks. They escape whatever is not marked safe."""

from jinja2 import Environment, PackageLoader, StrictUndefined


def templates(folder: str) -> Environment:
    return Environment(
        loader=PackageLoader(__package__, folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=["jinja2.ext.do"],
    )
