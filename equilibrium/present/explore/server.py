"""Serve the page to this computer alone, and to whoever has its token."""

from __future__ import annotations

import json
import math
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.economy import Economy
from equilibrium.errors import InputError, import_extra
from equilibrium.present.explore import controls
from equilibrium.present.explore.explorer import Choice, Explorer
from equilibrium.present.report.page import Section, page, tag
from equilibrium.present.report.results import timing
from equilibrium.present.style import with_labels
from equilibrium.present.tables import labels_of
from equilibrium.registry import banking_setups

if TYPE_CHECKING:
    from starlette.datastructures import QueryParams
    from starlette.requests import Request
    from starlette.responses import Response

_LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def explore(
    economy: Economy,
    shock: str | None = None,
    *,
    names: Names = None,
    periods: int = 20,
    port: int = 0,
    browser: bool = True,
) -> None:
    """Open a page with a choice of bank and shock, and a slider for each parameter.

    It runs until it is interrupted, and needs the extra ``explore``. The address is printed, and
    opened in a ``browser``. A ``port`` of 0 is any that is free.
    """
    if not isinstance(economy, Economy):
        raise InputError(f"Explore an Economy, not a {type(economy).__name__}.")
    require_server()
    run(Explorer(economy, Choice(shock=shock, names=names_in(names)), periods), port, browser)


def require_server() -> None:
    for package in ("starlette", "uvicorn"):
        import_extra(package, "explore", "Exploring")


def run(explorer: Explorer, port: int, browser: bool) -> None:
    with serving(explorer, port) as address, suppress(KeyboardInterrupt):
        print(f"Open {address}\nPress Ctrl-C to stop.", flush=True)
        if browser:
            webbrowser.open(address)
        while True:
            time.sleep(60)


@contextmanager
def serving(explorer: Explorer, port: int = 0) -> Iterator[str]:
    """The page's address. The server has a thread, since a notebook's own runs an event loop."""
    import uvicorn

    if type(port) is not int or not 0 <= port < 2**16:
        raise InputError(f"The port must be a whole number from 0 to 65535, not {port!r}.")
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Choose another, or leave it out."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or replies wait 40 ms
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        settings: dict[str, Any] = {"log_config": None, "access_log": False, "ws": "none"}
        config = uvicorn.Config(_application(explorer, port, token), lifespan="off", **settings)
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://{_LOOPBACK}:{port}/?token={token}"
        finally:
            server.should_exit = True
            thread.join(5)


def _application(explorer: Explorer, port: int, token: str) -> Any:
    from starlette.applications import Starlette
    from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse
    from starlette.routing import Route

    with with_labels(labels_of(explorer.host)):
        document = _page(explorer)
    # Another site can point its own name at this computer, but cannot send one of these.
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}

    # It never waits, so requests are solved one at a time: the caches are not made for threads.
    async def answer(request: Request) -> Response:
        query = request.query_params
        if request.headers.get("host") not in hosts:
            return PlainTextResponse("Refused: this server answers only to its own address.", 403)
        if not secrets.compare_digest(query.get("token", "").encode(), token.encode()):
            return PlainTextResponse("Refused: open the whole address that was printed.", 403)
        if not (path := request.path_params["path"]):
            return HTMLResponse(document, headers=_HEADERS)
        if path != "view":
            return PlainTextResponse("There is no such page.", 404)
        try:
            return JSONResponse(explorer.view(_choice(query), "swapped" in query), headers=_HEADERS)
        except InputError as error:
            return PlainTextResponse(str(error), 400, _HEADERS)
        except Exception as error:  # from the user's own sectors; the next values may do
            return PlainTextResponse(f"{type(error).__name__}: {error}", 500, _HEADERS)

    return Starlette(routes=[Route("/{path:path}", answer)])


def _choice(query: QueryParams) -> Choice:
    values = {}
    for name, _, text in (item.rpartition("=") for item in query.getlist("set")):
        values[name] = math.nan
        with suppress(ValueError):
            values[name] = float(text)
        if not math.isfinite(values[name]):
            raise InputError(f"{name or 'A parameter'} needs a number, not {text!r}.")
    return Choice(
        banks=query.get("banks") or None,
        hold="hold" in query,
        values=values,
        shock=query.get("shock") or None,
        names=tuple(dict.fromkeys(query.getlist("name"))),
    )


def _page(explorer: Explorer) -> str:
    first, rest = explorer.first, explorer.baseline.rest
    swaps = [*banking_setups(), first.banks] if rest.model.has_accounts else []
    setups = dict.fromkeys(filter(None, swaps))
    banks = [("", "As in the model"), *((name, name) for name in setups)]
    form = tag(
        "form",
        tag(
            "div", controls.menu("Bank", "banks", banks, first.banks), hidden=None if setups else ""
        ),
        controls.tick("Hold the calibration", first.hold, id="hold"),
        tag("button", "Back to the baseline", type="button", id="reset"),
        tag("div", controls.of_economy(rest, first.shock, first.names), id="controls"),
        data_values=json.dumps(dict(first.values)),
        autocomplete="off",
    )
    shown = explorer.view(first)
    results = tag(
        "div",
        tag("div", shown["charts"], id="charts"),
        tag("pre", shown["command"], id="command", title="This reproduces the responses"),
        timing(rest.economy),
        tag("div", shown["notes"], id="notes"),
        class_="results",
    )
    script = files(__package__).joinpath("explore.js").read_text("utf-8")
    body = Section("Responses", [tag("div", results, form, class_="explore")])
    return page(explorer.host, rest.economy.title, rest.economy.description, [body], script)
