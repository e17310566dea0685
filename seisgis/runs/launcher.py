"""The settings and the script that a results folder keeps, to be rerun by a double click."""

from seisgis.errors import SeisgisError
from seisgis.runs.layout import Layout
from seisgis.settings import Settings


def save(layout: Layout, settings: Settings) -> list[SeisgisError]:
    return []
