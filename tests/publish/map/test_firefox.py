# ruff: noqa: F401, F811
from tests.firefox import ENTER, ESCAPE, firefox
from tests.publish.map.pages import HOUSES, drawn, large_map

PAINTED = """() => [...document.querySelectorAll(".leaflet-buildings-pane canvas")].some(
  (tile) => tile.getContext("2d").getImageData(0, 0, tile.width, tile.height).data.some(Boolean))"""


def test_the_map_opens_searches_and_shows_a_card(firefox, large_map):
    firefox.goto(f"{(large_map / 'map.html').as_uri()}#base=none")
    assert drawn(firefox).inner_text("#count") == f"Buildings: {HOUSES + 2}"
    firefox.evaluate("() => document.getElementById('query').focus()")
    firefox.type(f"106台北市假想街九十號2樓{ENTER}")
    assert drawn(firefox).inner_text("#card h2") == "臺北市大安區假想街86至94號"
    assert "Estimate (推估)" in firefox.inner_text("#card")
    assert firefox.evaluate(PAINTED)
    firefox.type(ESCAPE)
    assert firefox.evaluate("() => document.getElementById('drawer').hidden")
    assert firefox.errors == []
