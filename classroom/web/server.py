"""Serves the page. Neither it nor the browser asks anything of another machine."""

import os
import socket
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...scenarios import Scenario
from .worker import warm_up

ASSETS = Path(__file__).parent / "assets"
FRONT_END = "/_front_end"
INSTALL = 'Install stabmarket with its `web` extra: in a clone, run pip install ".[web]"'

offered: dict[str, Scenario] = {}
"""The scenarios in the page's list. Solara finds the page by name, and passes it nothing."""


class CannotServe(OSError):
    """A package is missing, or the address cannot be used."""


def serve(
    scenarios: Mapping[str, Scenario], host: str, port: int, ready: Callable[[str], object]
) -> None:
    """Run until interrupted. `ready` is given the page's address. Port 0 is any that is free."""
    with _listening(host, port) as listener:
        offered.update(scenarios)
        app = _application()
        warm_up()
        import uvicorn

        class Server(uvicorn.Server):
            async def startup(self, sockets: list[socket.socket] | None = None) -> None:
                await super().startup(sockets)
                ready(_address(listener))

        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)
        Server(config).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise CannotServe(
            f"cannot listen on {host}, port {port}: {error.strerror}. Try another --port or --host"
        ) from None


def _address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _application() -> Any:
    front_end = _set_solara_up()
    os.environ["SOLARA_APP"] = f"{__package__}.page:Page"
    from solara.server.starlette import app
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    app.routes.insert(0, Mount(FRONT_END, StaticFiles(directory=front_end)))
    return app


def _set_solara_up() -> Path:
    """Turn off all that would reach out, and return the folder of the installed front end.

    Solara's own proxy would fetch whatever that folder lacks, so it is not used.
    """
    try:
        import ipyvue
        import solara.settings
        from solara.server import settings
    except ImportError as error:
        raise CannotServe(f"the page needs Solara ({error}). {INSTALL}") from None
    front_end = settings.assets.proxy_cache_dir
    has_bundle = any(front_end.glob("@widgetti/solara-vuetify-app@*/package.json"))
    if not (has_bundle and ipyvue.__version__.startswith("1.")):
        raise CannotServe(f"the page needs solara-assets, and ipyvue before version 3. {INSTALL}")

    solara.settings.assets.proxy, solara.settings.assets.cdn = False, FRONT_END
    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # Any other mode checks in with Solara's site.
    settings.assets.fontawesome_enabled = False
    settings.assets.extra_locations = [str(ASSETS)]
    settings.server.http_gzip = False  # On a local network it takes longer than it saves.
    settings.kernel.cull_timeout = "30m"
    settings.theme.title, settings.theme.loader = "stabmarket", "plain"
    settings.theme.show_banner = False
    warnings.filterwarnings("ignore", "Cookies with samesite")  # Only a framed page would mind.
    return front_end
