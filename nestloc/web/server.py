"""Starts the server, and ends it so that no process and no temporary file is left."""

import asyncio
import os
import socket
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from aiohttp import web

from nestloc.errors import InputError
from nestloc.messages import given, to_drop
from nestloc.methods.runtime import signals
from nestloc.methods.runtime.backends import solver_errors
from nestloc.output.page import origin
from nestloc.reading.scenario import read_scenario
from nestloc.web.downloads import download_routes
from nestloc.web.feed import Feed
from nestloc.web.guard import HOST, Guard
from nestloc.web.routes import Routes
from nestloc.web.session import Session
from nestloc.web.state import intake
from nestloc.web.state.archive import is_archive, open_archive
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.manifest import Contents
from nestloc.web.state.store import Store
from nestloc_solvers.programs import scratch_folder

USUAL_PORT = 8642
_POLL_SECONDS = 0.1


def serve(
    points: Path | None,
    options: Mapping[str, Any],
    port: int | None,
    tile_url: str,
    work_folder: Path | None,
    announce: Callable[[str], None],
) -> None:
    """Serve until a signal comes. With no `work_folder` nothing is saved. `announce` is given the address."""
    with _listening(port) as listener, solver_errors(), scratch_folder("serve") as folder:
        store = Store(folder.resolve())
        contents, notices = _first_contents(points, options, store)
        asyncio.run(_run(listener, lambda: Session(store, contents, notices, work_folder), tile_url, announce))


def _listening(port: int | None) -> socket.socket:
    """With no port given, the usual one, or else any that is free."""
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = os.strerror(error.errno or 0)
        advice = "Give another, or 0 for any that is free."
        raise InputError(f"{given(port=port)} cannot be used ({cause}). {advice}") from None


def _first_contents(points: Path | None, options: Mapping[str, Any], store: Store) -> tuple[Contents, list[str]]:
    if points is not None and not is_archive(points, points.name):
        doubts = read_scenario(points).warnings if points.suffix.lower() == ".toml" else ()
        return Contents(intake.from_disk(points, options, store)), list(doubts)
    if options:
        without = "without POINTS" if points is None else "on an archive"
        raise InputError(f"{to_drop(next(iter(options)))} has no effect {without}. Drop it, and set it on the page.")
    return (Contents(Inputs()), []) if points is None else open_archive(points, points.name, store)


async def _run(
    listener: socket.socket, new_session: Callable[[], Session], tile_url: str, announce: Callable[[str], None]
) -> None:
    guard, app = Guard(listener.getsockname()[1], origin(tile_url)), web.Application()
    guard.protect(app)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    with signals.catching(can_wait=lambda: True) as heard:
        feed = Feed(session := new_session())
        try:
            app.add_routes(download_routes(session, f"/{guard.token}"))
            app.add_routes(Routes(session, feed, tile_url).under(f"/{guard.token}"))
            await runner.setup()
            await web.SockSite(runner, listener).start()
            announce(guard.address)
            while not heard:
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            await feed.close()
            await runner.cleanup()
            await session.close()
