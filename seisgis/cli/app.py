"""``seisgis app``"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from seisgis.cli.process import give_memory_back
from seisgis.cli.terminal import console, words


def app(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="A results folder, old or new.")
    ] = None,
    port: Annotated[
        int | None,
        Option(min=0, max=65535, metavar="N", help="By default 8765, or else any that is free."),
    ] = None,
    host: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Serve an office on this address. It needs accounts."),
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do the whole job in a browser."""
    import signal
    import threading
    import webbrowser

    give_memory_back()
    from seisgis.app.server import Server

    server = Server(folder, host=host, port=port)
    print(server.address, flush=True)
    console(errors=True).print(words("app.serving"))
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a run is ended too
    server.serve()
