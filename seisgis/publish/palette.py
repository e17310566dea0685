"""The colours of the map, the workbooks and the report, so that one class looks the same in all.

Neighbouring colours differ in lightness as well as hue, and none relies on red against green,
so they stay apart for colour-blind readers and in a photocopy.
"""

INK = "#1d2733"
MUTED = "#566270"
RULE = "#d9dde2"
PAPER = "#ffffff"
ACCENT = "#17557f"

# Unknown is grey with hatching in `HATCH` wherever there is room. It is never a colour of safety.
UNKNOWN = "#a3a3a3"
HATCH = "#4d4d4d"
# Nothing to note, which is not the same as unknown.
SETTLED = "#c3d3de"
# A count that the public is not given may be a high one, so it is darker than any mild share.
WITHHELD = "#b4adc6"
# An empty outline: what is gone belongs to no class.
DEMOLISHED = PAPER

RISK_CLASS = {
    "very_high": "#6d0a33",
    "high": "#d9481f",
    "moderate": "#f7c04a",
    "low": "#4f9fd8",
    "too_little_known": UNKNOWN,
}
STRUCTURE = {
    "rc": "#0072b2",
    "src": "#1b2a63",
    "confined_brick": "#e69f00",
    "brick": "#b5400a",
    "earth": "#4a2408",
    "wood": "#f0e442",
    "light_steel": "#8fd3f7",
    "steel": "#00a07a",
    "other": "#d98fc0",
}
CHANGE = {"added": "#0072b2", "changed": "#e69f00", "removed": "#1d2733"}
LIQUEFACTION = {"high": "#3f1580", "medium": "#8a72d6", "low": "#bfe0f2"}
FAULT = "#b0179c"
POUNDING = {"likely": "#8c1d5c", "cannot_tell": "#dc7fb0", "clear": SETTLED}

# Ordered scales, with the end that needs attention first.
WARM = ("#4d0a2c", "#9c1739", "#d0481f", "#ea8430", "#f4b85a", "#f5e3a0")
COOL = ("#2d1160", "#45479b", "#357aa8", "#3aa8a4", "#86cf95", "#e0ec8a")
# For the share of an area, which must not be mistaken for a class of its buildings.
SEPIA = ("#69332f", "#9e5743", "#c5825c", "#deae80", "#efd4ae", "#fbf0df")


def steps(scale: tuple[str, ...], count: int) -> list[str]:
    """`count` colours evenly spaced along a scale, from its first to its last."""
    colours = []
    for step in range(count):
        position = step * (len(scale) - 1) / max(count - 1, 1)
        below = min(int(position), len(scale) - 2)
        pairs = zip(_rgb(scale[below]), _rgb(scale[below + 1]), strict=True)
        mixed = bytes(round(a + (b - a) * (position - below)) for a, b in pairs)
        colours.append(f"#{mixed.hex()}")
    return colours


def text_on(background: str) -> str:
    """White or ink, whichever reads better on the colour."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in _rgb(background))
    return PAPER if 0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.22 else INK


def _rgb(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))
