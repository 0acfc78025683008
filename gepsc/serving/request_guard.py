"""ASGI middleware that decides who may ask for what, how often and at what size."""

import asyncio
import math
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gepsc.serving.allowed_hosts import Hosts
from gepsc.system.rate_limiter import RateLimit, RateLimiter

DEFAULT_MAX_BODY = 64 * 2**10
_STALL_SECONDS = 30.0
_WRONG_TOKENS = RateLimit(30, 60.0)
_COOKIE_SECONDS = 30 * 24 * 3600
_PROXY_HEADERS = frozenset({"forwarded", "x-forwarded-for", "x-real-ip"})
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "media-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "cross-origin-resource-policy": "same-origin",
    # Not no-referrer, under which a browser sends its forms with `Origin: null`.
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}


@dataclass(frozen=True)
class Role:
    """The rights of a token's holder. Routes find its name in `request.state.role`."""

    name: str
    token: str | None
    """None gives this role to everybody who can reach the port."""
    paths: tuple[str, ...] = ("*",)
    """Each is exact, unless it ends in `*`."""
    rate: RateLimit | None = None
    """Of requests from one address."""

    def covers(self, path: str) -> bool:
        return any(
            path.startswith(each[:-1]) if each.endswith("*") else path == each
            for each in self.paths
        )


class _Pass(NamedTuple):
    role: Role
    from_link: bool


class Guard:
    """A middleware that checks Host, Origin, token, rate and size in turn, and adds a strict CSP.

    A token comes as `Authorization: Bearer TOKEN` or `?token=TOKEN`. A browser that opens such
    a link gets a cookie and is sent on to the same address without the token. Refusals are
    `{"detail": "one line"}`, like FastAPI's own. `larger` raises `max_body` for some paths.
    """

    def __init__(
        self,
        app: ASGIApp,
        roles: Sequence[Role],
        hosts: Hosts,
        max_body: int = DEFAULT_MAX_BODY,
        larger: Mapping[str, int] | None = None,
    ) -> None:
        self._app, self._roles, self._hosts = app, roles, hosts
        self._max_body, self._larger = max_body, larger or {}
        self._limiters = {role.name: RateLimiter(role.rate) for role in roles if role.rate}
        self._wrong_tokens = RateLimiter(_WRONG_TOKENS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if scope["type"] != "http":
            return await send({"type": "websocket.close", "code": 1008})

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        limit = self._larger.get(scope["path"], self._max_body)
        app = self._app
        try:
            self._check_site(request)
            role, from_link = self._identify(request)
            if role.rate:
                _within(self._limiters[role.name], request)
            length = request.headers.get("content-length", "0")
            if not length.isdecimal() or int(length[:20]) > limit:
                raise _too_large(limit)
            scope.setdefault("state", {})["role"] = role.name
            if from_link and _opens_a_page(request):
                app = _with_cookie(request, role)
        except HTTPException as refusal:
            app = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
        return await app(scope, _bounded(receive, limit), send_with_headers)

    def _check_site(self, request: Request) -> None:
        host = request.headers.get("host", "").lower()
        if not self._hosts.accept(host):
            raise HTTPException(
                421, "this server does not answer to that name; use the link that it printed"
            )
        origin = request.headers.get("origin", f"http://{host}").lower()
        from_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        is_a_link = request.method == "GET" and request.headers.get("sec-fetch-mode") == "navigate"
        if origin not in (f"http://{host}", f"https://{host}") or (
            from_elsewhere and not is_a_link
        ):
            raise HTTPException(403, "requests from the pages of other sites are refused")

    def _identify(self, request: Request) -> _Pass:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        linked = request.query_params.get("token", "")
        # A loopback port without tokens trusts this machine, and not those whom a proxy brings.
        is_trusted = self._hosts.any_address or _PROXY_HEADERS.isdisjoint(request.headers)
        held = []
        for role in self._roles:
            offered = (
                bearer if scheme.lower() == "bearer" else "",
                request.cookies.get(_cookie_name(request, role), ""),
            )
            if role.token and _same(linked, role.token):
                held.append(_Pass(role, True))
            elif (
                any(_same(each, role.token) for each in offered)
                if role.token is not None
                else is_trusted
            ):
                held.append(_Pass(role, False))
        for each in held:
            if each.role.covers(request.scope["path"]):
                return each
        _within(self._wrong_tokens, request)
        if any(each.role.token for each in held):
            raise HTTPException(403, f"the {held[0].role.name} token does not open this address")
        raise HTTPException(
            401,
            "this needs a token; use the whole link that the server printed",
            {"www-authenticate": "Bearer"},
        )


def _same(offered: str, token: str) -> bool:
    return bool(offered) and secrets.compare_digest(
        offered.encode(errors="replace"), token.encode()
    )


def _opens_a_page(request: Request) -> bool:
    return request.method == "GET" and "text/html" in request.headers.get("accept", "")


def _cookie_name(request: Request, role: Role) -> str:
    # Browsers share cookies between the ports of one machine.
    return f"gepsc-{role.name}-{(request.scope.get('server') or ('', 0))[1]}"


def _with_cookie(request: Request, role: Role) -> Response:
    rest = request.url.remove_query_params("token")
    # A second leading slash would name another site.
    place = "/" + rest.path.lstrip("/\\") + (f"?{rest.query}" if rest.query else "")
    response = RedirectResponse(place, 303)
    response.set_cookie(
        _cookie_name(request, role), role.token or "", _COOKIE_SECONDS, httponly=True
    )
    return response


def _within(limiter: RateLimiter, request: Request) -> None:
    if wait := math.ceil(limiter.take(request.client and request.client.host)):
        raise HTTPException(
            429, f"too many requests; try again in {wait} s", {"retry-after": str(wait)}
        )


def _too_large(limit: int) -> HTTPException:
    size = f"{limit / 2**20:g} MB" if limit >= 2**20 else f"{limit / 2**10:g} kB"
    return HTTPException(413, f"that is larger than the limit of {size}; send something smaller")


def _bounded(receive: Receive, limit: int) -> Receive:
    """Holds a body of undeclared length to the limit too, and gives up on one that stalls."""
    received, complete = 0, False

    async def bounded() -> Message:
        nonlocal received, complete
        try:
            async with asyncio.timeout(None if complete else _STALL_SECONDS):
                message = await receive()
        except TimeoutError:
            raise HTTPException(408, "the request stalled; send it again") from None
        complete = not message.get("more_body", False)
        received += len(message.get("body", b""))
        if received > limit:
            raise _too_large(limit)
        return message

    return bounded
