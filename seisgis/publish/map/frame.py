"""The folium page around a map, made to need no network and to leave users' text alone.

folium links its libraries from CDNs, and runs whatever it is given through Jinja, so that a
building named ``{{7*7}}`` would become 49. Here the links are dropped, and folium is given only
gaps, which are filled afterwards. That frame is the same for every map, so it is kept: importing
folium takes a seventh of a small city's run.
"""

import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from seisgis import compiled

MIN_ZOOM, MAX_ZOOM = 6, 20

_GAP = "<!--gap-->"
_NO_ZOOMING = re.compile(r'<meta name="viewport"[^>]*user-scalable=no[^>]*>')  # folium's own


class Frame(NamedTuple):
    map_name: str  # of the Leaflet map, in the page's scripts
    before_head: str
    before_body: str
    end: str

    def around(self, head: str, body: str, lang: str) -> str:
        start = self.before_head.replace("<html>", f'<html lang="{lang}">', 1)
        return "".join([start, head, self.before_body, body, self.end])


@cache
def frame() -> Frame:
    versions = " ".join(map(metadata.version, ("folium", "branca"))).encode("utf-8")
    return Frame(*compiled.kept("map-frame", Path(__file__).read_bytes() + versions, _render))


def _render() -> list[str]:
    import folium

    chart = folium.Map(
        tiles=None,
        zoom_control=False,
        minZoom=MIN_ZOOM,
        maxZoom=MAX_ZOOM,
        attributionControl=False,
        fadeAnimation=False,
    )
    chart.default_js, chart.default_css, chart.glyphicons_css = [], [], ""
    page = chart.get_root()
    page.html.add_child(folium.Element(_GAP))
    # Rendering puts folium's own parts in place, so that our styles and script follow them.
    page.render()
    page.header.add_child(folium.Element(_GAP))
    return [chart.get_name(), *_NO_ZOOMING.sub("", page.render(), count=1).split(_GAP)]
