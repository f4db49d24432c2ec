"""What the page can download: the archive, or one file on its own."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import web

from nestloc.web.session import Session
from nestloc.web.work.single_files import CONTENT_TYPES


def download_routes(session: Session, prefix: str) -> list[web.RouteDef]:
    async def written(write: Callable[[Path], Awaitable[None]], suffix: str, content_type: str) -> web.Response:
        path = session.store.scratch().with_suffix(suffix)
        try:
            await write(path)
            return web.Response(body=await asyncio.to_thread(path.read_bytes), content_type=content_type)
        finally:
            path.unlink(missing_ok=True)

    async def archive(request: web.Request) -> web.Response:
        return await written(session.archive, ".zip", "application/zip")

    async def single_file(request: web.Request) -> web.Response:
        if (name := request.match_info["name"]) not in CONTENT_TYPES:
            raise web.HTTPNotFound
        return await written(lambda path: session.write_one(name, path), Path(name).suffix, CONTENT_TYPES[name])

    return [web.post(f"{prefix}/archive", archive), web.post(prefix + "/download/{name}", single_file)]
