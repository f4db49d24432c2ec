"""What the page can download."""

from aiohttp import web

from nestloc.web.session import Session


def download_routes(session: Session, prefix: str) -> list[web.RouteDef]:
    async def archive(request: web.Request) -> web.Response:
        path = await session.archive()
        try:
            return web.Response(body=path.read_bytes(), content_type="application/zip")
        finally:
            path.unlink()

    return [web.post(f"{prefix}/archive", archive)]
