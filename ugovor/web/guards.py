"""What holds for every request: a limit on its body, and headers that keep pages to themselves."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from infra.words.english import say
from ugovor.console.jobs.uploads import MAX_UPLOAD_BYTES

MAX_MESSAGES_BYTES = 10_000_000
MAX_OTHER_BYTES = 16_384
MAX_FORM_BYTES = 131_072
_LIMITS = {
    "/v1/messages": MAX_MESSAGES_BYTES,
    "/uploads": MAX_UPLOAD_BYTES + MAX_OTHER_BYTES,  # Its route reads nothing until it knows an operator sent it.
    "/record": MAX_FORM_BYTES,
    "/correct": MAX_FORM_BYTES,
    "/mend": MAX_FORM_BYTES,
    "/suspensions/request": MAX_FORM_BYTES,
    "/v1/suspension-requests": MAX_FORM_BYTES,
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
    "base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _states_more_than(scope: Scope, limit: int) -> bool:
    stated = Headers(scope=scope).get("content-length", "")
    if not stated.isdecimal():
        return False
    return len(stated) > 18 or int(stated) > limit  # `int` refuses a very long number.


class Guards:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        limit = _LIMITS.get(scope["path"], MAX_OTHER_BYTES)
        bytes_read = 0
        too_large = HTTPException(413, say("request_too_large", limit=limit))

        async def receive_within_limit() -> Message:
            nonlocal bytes_read
            if _states_more_than(scope, limit):
                raise too_large
            message = await receive()
            bytes_read += len(message.get("body", b""))
            if bytes_read > limit:
                raise too_large
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await self._app(scope, receive_within_limit, send_with_headers)
