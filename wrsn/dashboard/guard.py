"""Who may use the dashboard. It can hurt a run, so another site's page must not reach it through a browser."""

import hmac
import ipaddress
import os
import secrets
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from wrsn.errors import InputError

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return name == "localhost" if address is None else address.is_loopback


class Guard:
    """Checks the Host and Origin of every request, and the token wherever there is one."""

    def __init__(self, host: str, token: str | None) -> None:
        self._host = host.lower()
        self._local = _is_loopback(self._host) or os.environ.get("WRSN_PUBLISHED_ON_LOOPBACK") == "1"
        given = token or os.environ.get("WRSN_TOKEN") or None
        if given and not (given.isascii() and given.isprintable() and " " not in given):
            raise InputError("the dashboard's token must be printable ASCII without spaces")
        self._made = None if given or self._local else secrets.token_urlsafe(18)
        self._token = given or self._made

    def url(self, port: int) -> str:
        """Where to point a browser. A token that the operator chose is left out, since this line ends up in logs."""
        address, name = _address(self._host), self._host
        if not name or (address is not None and address.is_unspecified):
            name = "localhost" if self._local else socket.gethostname()
        return f"http://{f'[{name}]' if ':' in name else name}:{port}/" + (f"?token={self._made}" if self._made else "")

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """A token in the address is traded for a cookie, so that it does not stay on a projected screen."""
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host):
            raise web.HTTPForbidden(text="The dashboard does not answer to this host name.\n")
        if request.headers.get("Origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="The dashboard does not answer other sites' pages.\n")
        if self._token is None or request.path == "/healthz":
            return await handler(request)
        # Browsers share cookies between the ports of one host.
        cookie = f"wrsn-{urlsplit(f'//{host}').port or 80}"
        if request.path == "/" and self._matches(request.query.get("token", "")):
            response = web.Response(status=303, headers={"Location": "./"})
            response.set_cookie(cookie, self._token, httponly=True, samesite="Lax")
            return response
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not (self._matches(request.cookies.get(cookie, "")) or self._matches(bearer)):
            words = "The dashboard needs its token: add /?token=… to its address.\n"
            raise web.HTTPUnauthorized(text=words, headers={"WWW-Authenticate": "Bearer"})
        return await handler(request)

    def _matches(self, offered: str) -> bool:
        return offered.isascii() and hmac.compare_digest(offered, self._token or "")

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this machine, but it cannot take one of these."""
        try:
            parts = urlsplit(f"//{host}")
            name = parts.hostname
            if name is None or parts.port == 0 or parts.username is not None or parts.netloc != host:
                return False
        except ValueError:
            return False
        if self._local or _is_loopback(name):
            return _is_loopback(name)
        machine = socket.gethostname().lower()
        return _address(name) is not None or name in (self._host, machine, f"{machine}.local")
