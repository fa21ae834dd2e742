"""`wsplan dashboard`."""

import socket

import click

from wsplan.errors import WsplanError
from wsplan.resources import APP_DIR


@click.command("dashboard")
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    metavar="N",
    help="The port to listen on.  [default: the first free one from 8501]",
)
def command(port: int | None) -> None:
    """Open the dashboard in a browser.

    It listens on this computer only and sends no usage statistics. Stop it with Ctrl+C.
    """
    arguments = ["run", str(APP_DIR / "dashboard.py")]
    if port is not None:
        _check_free(port)
        arguments += ["--server.port", str(port)]

    from streamlit.web.cli import main as streamlit

    # The address and the other settings are in .streamlit/config.toml beside dashboard.py.
    streamlit(arguments, prog_name="streamlit")


def _check_free(port: int) -> None:
    try:
        socket.create_server(("localhost", port)).close()
    except OSError:
        raise WsplanError(
            f"Port {port} is in use or not allowed. Give another --port, or none to take a free one."
        ) from None
