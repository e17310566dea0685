"""A map's page, with Leaflet, our styles and our scripts inside it."""

import base64
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from xstatic.pkg import leaflet

from seisgis.publish import palette
from seisgis.publish.map.frame import frame
from seisgis.publish.map.packs import as_json
from seisgis.publish.templating import templates

ASSETS = Path(__file__).with_name("assets")
LEAFLET = Path(leaflet.BASE_DIR)
LEAFLET_LICENCE = Path(__file__).parents[2] / "licences" / "leaflet.txt"

_TEMPLATES = templates("map/assets")
_STYLES = ("page", "panel", "map", "card", "narrow", "print")
_COLOURS = ("INK", "MUTED", "RULE", "PAPER", "ACCENT", "UNKNOWN", "HATCH", "WITHHELD")
_IMPORT = re.compile(r' from "\./(\w+\.js)";')


def write_page(
    path: Path, config: Mapping[str, Any], entry: str, packed: Mapping[str, str]
) -> None:
    """`entry` is the module that exports ``start(map)``."""
    page = frame()
    start = (
        '<script type="module">import { busy } from "page.js"; '
        f'import {{ start }} from "{entry}"; busy(start({page.map_name}));</script>'
    )
    head = _head(config["title"]) + import_map(entry) + start
    html = page.around(head, _body(config, packed), config["lang"])
    path.parent.mkdir(exist_ok=True)
    path.write_text(html, encoding="utf-8", newline="\n")


def _head(title: str) -> str:
    colours = "".join(f"--{name.lower()}:{getattr(palette, name)};" for name in _COLOURS)
    sheets = [LEAFLET / "leaflet.css", *(ASSETS / f"{n}.css" for n in _STYLES)]
    styles = "".join(f"<style>{_read(sheet)}</style>\n" for sheet in sheets)
    return (
        f"<title>{escape(title)}</title>\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"<style>:root{{{colours}}}</style>\n{styles}"
        f"<script>/* Leaflet: {_read(LEAFLET_LICENCE)}*/\n"
        f"{_read(LEAFLET / 'leaflet.js')}\n</script>"
    )


def import_map(entry: str) -> str:
    """A page opened from a file may import no other file, so its modules go in as addresses.

    A ``data:`` address has no folder, so the modules import each other by bare name. The page gets
    only those that `entry` leads to.
    """
    addresses, wanted = {}, [entry]
    while wanted:
        name = wanted.pop()
        if name not in addresses:
            source = _read(ASSETS / name)
            wanted += _IMPORT.findall(source)
            source = _IMPORT.sub(r' from "\1";', source) + f"//# sourceURL={name}"
            encoded = base64.b64encode(source.encode("utf-8")).decode("ascii")
            addresses[name] = f"data:text/javascript;base64,{encoded}"
    return f'<script type="importmap">{as_json({"imports": addresses})}</script>'


def _body(config: Mapping[str, Any], packed: Mapping[str, str]) -> str:
    inert_config = as_json(config).replace("<", "\\u003c")
    return "\n".join(
        [
            _TEMPLATES.get_template("body.html").render(config),
            f'<script type="application/json" id="config">{inert_config}</script>',
            *(
                f'<script type="text/plain" id="pack-{name}">{text}</script>'
                for name, text in packed.items()
            ),
        ]
    )


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
