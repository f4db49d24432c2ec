"""What the server answers: the page's own files, its state, its commands and its uploads."""

import asyncio
import json
from collections.abc import Iterator
from importlib import resources
from pathlib import PurePosixPath
from string import Template

from aiohttp import web

from nestloc.errors import InputError
from nestloc.output import page
from nestloc.output.map_data import COLOURS, tiles
from nestloc.reading.reader.roles import TABLES
from nestloc.web.feed import Feed
from nestloc.web.session import Session
from nestloc.web.state import inputs, intake, store
from nestloc.web.state.archive import is_archive
from nestloc.web.state.fields import column_roles, definitions

_TYPES = {"": "text/html", ".js": "text/javascript", ".css": "text/css"}
_PIECE_BYTES = 1 << 20


class Routes:
    def __init__(self, session: Session, feed: Feed, tile_url: str) -> None:
        self._session, self._feed = session, feed
        self._files = dict(_files(tile_url))
        self._one_at_a_time = asyncio.Lock()

    def under(self, prefix: str) -> list[web.RouteDef]:
        async def add_slash(request: web.Request) -> web.Response:
            raise web.HTTPFound(f"{prefix}/")

        return [
            web.get(prefix, add_slash),
            web.get(f"{prefix}/state", self._state),
            web.post(f"{prefix}/command", self._command),
            web.post(f"{prefix}/upload", self._upload),
            web.get(prefix + "/{name:.*}", self._file),
        ]

    async def _file(self, request: web.Request) -> web.Response:
        """From a list that was made at the start. No request is turned into a path."""
        if (name := request.match_info["name"]) not in self._files:
            raise web.HTTPNotFound
        return web.Response(text=self._files[name], content_type=_TYPES[PurePosixPath(name).suffix])

    async def _state(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(compress=False, timeout=1)
        await socket.prepare(request)
        await self._feed.serve(socket)
        return socket

    async def _command(self, request: web.Request) -> web.Response:
        try:
            command = json.loads(await request.read())
        except (ValueError, RecursionError):
            raise InputError("A command must be JSON.") from None
        async with self._one_at_a_time:
            await self._session.command(command)
        return web.json_response({"revision": self._session.revision})

    async def _upload(self, request: web.Request) -> web.Response:
        """Store a file, and guess what it holds. It is not used until a command names it."""
        files, name = self._session.store, store.safe_name(request.query.get("name", ""))
        files.require_room(name, request.content_length or 0)
        with files.receiving(name) as (write, digest):
            async for piece in request.content.iter_chunked(_PIECE_BYTES):
                write(piece)
        is_ours = await asyncio.to_thread(is_archive, files.path(digest()), name)
        role = intake.ARCHIVE if is_ours else intake.likely_role(name)
        return web.json_response({"name": name, "digest": digest(), "role": role})


def _files(tile_url: str) -> Iterator[tuple[str, str]]:
    """The page, the report's scripts and styles, and settings.js, which brings what Python defines."""
    static = {
        entry.name: entry.read_text(encoding="utf-8")
        for entry in (resources.files("nestloc.web") / "static").iterdir()
        if entry.name.endswith((".html", ".js", ".css"))
    }
    board = Template(static.pop("board.html")).substitute(frame=page.asset("frame.html"))
    yield "", Template(static.pop("index.html")).substitute(start=static.pop("start.html"), board=board)
    yield from static.items()
    yield "plotly.js", page.plotly_script()
    yield "report.js", '"use strict";\n' + page.shared_scripts()
    yield "report.css", page.shared_style()
    settings = {
        "colours": COLOURS,
        "tiles": tiles(tile_url),
        "fields": definitions(),
        "tables": inputs.TABLES,
        "columnRoles": {table: column_roles(table) for table in TABLES},
        "limits": {"file": store.MAX_FILE_BYTES, "zip": store.MAX_ZIP_BYTES},
    }
    yield "settings.js", "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in settings.items())
