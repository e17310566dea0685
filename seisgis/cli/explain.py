"""``seisgis explain``"""

from typing import Annotated

import typer

from seisgis.cli.options import Run
from seisgis.cli.terminal import console


def explain(
    results: Run,
    building_id: Annotated[str, typer.Argument(metavar="ID", help="The building's id.")],
) -> None:
    """Say why one building stands where it does: the map's card, as text."""
    from seisgis.publish.card.explain import explain as card_text

    console().print(card_text(results, building_id))
