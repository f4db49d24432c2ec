"""What the server answers: the page's own files, its state, its commands and its uploads."""

import asyncio
import json
from collections.abc import Iterator
from importlib import resources
from pathlib import PurePosixPath
from string import Template
from typing import Any

from aiohttp import web

from nestloc.errors import InputError
from nestloc.output import page
from nestloc.output.map_data import COLOURS, tiles
from nestloc.problem.geometry import KM_PER_DEGREE
from nestloc.reading.edits import COSTS
from nestloc.reading.reader.roles import TABLES
from nestloc.web.feed import Feed
from nestloc.web.session import Session
from nestloc.web.state import inputs, intake, store, weather
from nestloc.web.state.archive import is_archive
from nestloc.web.state.fields import column_roles, definitions
from nestloc.web.state.guesses import role_by_name, roles_for
from nestloc.web.state.template import template
from nestloc.web.work.inspection import find_outages, guess_contents
from nestloc.web.work.single_files import CONTENT_TYPES, WORKBOOK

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
            web.post(f"{prefix}/guess", self._guess),
            web.post(f"{prefix}/weather", self._weather),
            web.post(f"{prefix}/recipe", self._recipe),
            web.get(f"{prefix}/template.xlsx", self._template),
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
        command = await _document(request)
        async with self._one_at_a_time:
            await self._session.command(command)
        return web.json_response({"revision": self._session.revision})

    async def _upload(self, request: web.Request) -> web.Response:
        """Store a file. It is not used until a command names it, and until `_guess` its role goes by its name."""
        files, name = self._session.store, store.safe_name(request.query.get("name", ""))
        files.require_room(name, request.content_length or 0)
        with files.receiving(name) as (write, digest):
            async for piece in request.content.iter_chunked(_PIECE_BYTES):
                write(piece)
        is_ours = await asyncio.to_thread(is_archive, files.path(digest()), name)
        role = intake.ARCHIVE if is_ours else role_by_name(name)
        return web.json_response({"name": name, "digest": digest(), "role": role})

    async def _guess(self, request: web.Request) -> web.Response:
        """The role of each of a list of uploads, by its content."""
        if not isinstance(entries := await _document(request), list):
            raise InputError("A guess needs a list of files.")
        uploads = list(map(self._stored, entries))
        guesses = await guess_contents(uploads, self._session.store)
        return web.json_response(roles_for(uploads, guesses, self._session.history.now.inputs))

    async def _weather(self, request: web.Request) -> web.Response:
        """Turn records into outages. The files that this gives are not used until a command names them."""
        match await _document(request):
            case {"records": entry, "typed": dict(typed)}:
                records, options = self._stored(entry)._replace(role=inputs.WEATHER), weather.typed_options(typed)
            case _:
                raise InputError("Outages need weather records, and the drone's limits.")
        found = await find_outages(records, options, self._session.store)
        if "error" in found:
            return web.json_response(found)
        facts = found["facts"] | {"warnings": found["warnings"]}
        files = weather.stored_weather(records, options, found["history"].encode(), facts, self._session.store)
        return web.json_response({"facts": facts, "files": [file._asdict() for file in files]})

    async def _recipe(self, request: web.Request) -> web.Response:
        file = self._stored(await _document(request))
        return web.json_response(await asyncio.to_thread(weather.read_recipe, file.digest, self._session.store))

    async def _template(self, request: web.Request) -> web.Response:
        return web.Response(body=template(), content_type=CONTENT_TYPES[WORKBOOK])

    def _stored(self, entry: Any) -> inputs.File:
        match entry:
            case {"name": str(name), "digest": str(digest)} if self._session.store.path(digest):
                return inputs.File("", store.safe_name(name), digest)
        raise InputError("A file needs a name and a digest.")


async def _document(request: web.Request) -> Any:
    try:
        return json.loads(await request.read())
    except (ValueError, RecursionError):
        raise InputError("A command must be JSON.") from None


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
        "weatherFields": weather.weather_fields(),
        "kmPerDegree": KM_PER_DEGREE,
        "siteCosts": COSTS,
        "tables": inputs.TABLES,
        "columnRoles": {table: column_roles(table) for table in TABLES},
        "limits": {"file": store.MAX_FILE_BYTES, "zip": store.MAX_ZIP_BYTES},
    }
    yield "settings.js", "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in settings.items())
