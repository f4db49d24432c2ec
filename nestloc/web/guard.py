"""Keeps out all but the planner's own browser: other users of the computer, and other pages in that browser."""

import secrets
from collections.abc import Awaitable, Callable

from aiohttp import web

from nestloc.errors import InputError, NestlocError
from nestloc.messages import as_labels, worded

HOST = "127.0.0.1"
_NAMES = (HOST, "localhost")

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Guard:
    """The token is the first part of every path, so the page's own links carry it, and no cookie is needed."""

    def __init__(self, port: int, tile_origin: str) -> None:
        self.token = secrets.token_urlsafe(18)
        self.address = f"http://{HOST}:{port}/{self.token}/"
        self._hosts = [f"{name}:{port}" for name in _NAMES] + (list(_NAMES) if port == 80 else [])
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        self._headers = {
            # Plotly needs inline styles. No inline script runs, whatever text gets into the page.
            "Content-Security-Policy": f"default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
            f"img-src data: blob: {tile_origin}; connect-src 'self' {sockets}; frame-ancestors 'none'; "
            "base-uri 'none'; form-action 'none'",
            "Referrer-Policy": "strict-origin",  # A tile server wants a Referer, and must not learn the token.
            "X-Content-Type-Options": "nosniff",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Cache-Control": "no-store",
        }

    def protect(self, app: web.Application) -> None:
        @web.middleware
        async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
            if refusal := self._refusal(request):
                return web.Response(status=403, text=refusal)
            try:
                return await handler(request)
            except NestlocError as error:
                status = 400 if isinstance(error, InputError) else 409
                return web.json_response({"error": worded(error, as_labels)}, status=status)

        async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(self._headers)

        app.middlewares.append(check)
        app.on_response_prepare.append(add_headers)

    def _refusal(self, request: web.Request) -> str | None:
        """A foreign Host is how a site that has pointed its own name at this computer would arrive."""
        if (host := request.headers.get("Host", "").lower()) not in self._hosts:
            return "nestloc serves only this computer, under the address that it printed."
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return "nestloc answers only its own page."
        token = request.path.lstrip("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "This address lacks the right token. Open the whole address that nestloc serve printed."
        return None
