"""Every refusal is JSON, with a sentence for people and a code for programs."""

import logging
from typing import Any

import orjson
from aiohttp import web
from aiohttp.typedefs import Handler

from monitor.model.errors import UserError
from monitor.service.backend import DiskFull, TooLarge, Unavailable

log = logging.getLogger(__name__)

STATUS_OF_CODE = {
    "bad_request": 400,
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "too_large": 413,
    "not_owner": 421,
    "failed": 500,
    "unavailable": 503,
    "timeout": 504,
    "disk_full": 507,
}
_HEADERS = {"unauthorized": {"WWW-Authenticate": "Bearer"}, "unavailable": {"Retry-After": "1"}}


class Refusal(Exception):
    def __init__(self, code: str, message: str, **fields: Any) -> None:
        super().__init__(message)
        self.code = code
        self.fields = fields


def json_response(fields: object, status: int = 200) -> web.Response:
    return web.Response(body=orjson.dumps(fields), status=status, content_type="application/json")


def as_refusal(error: UserError) -> Refusal:
    if isinstance(error, Unavailable):
        return Refusal("disk_full" if isinstance(error, DiskFull) else "unavailable", str(error))
    return Refusal("too_large" if isinstance(error, TooLarge) else "failed", str(error))


@web.middleware
async def report_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    headers = {}
    try:
        return await handler(request)
    except Refusal as error:
        refusal = error
    except UserError as error:
        refusal = as_refusal(error)
    except web.HTTPNotFound:
        refusal = Refusal("not_found", "there is no such route; /openapi.json lists them")
    except web.HTTPMethodNotAllowed as error:
        headers["Allow"] = error.headers["Allow"]
        refusal = Refusal("method_not_allowed", f"this route takes {headers['Allow']}")
    except Exception as error:
        if isinstance(error, ConnectionError) and (not request.transport or request.transport.is_closing()):
            raise
        log.exception("a request failed", extra={"path": request.path})
        refusal = Refusal("failed", "the monitor failed on this request; its log says why")
    message = str(refusal).encode(errors="backslashreplace").decode()
    response = json_response(
        {"error": message, "code": refusal.code, **refusal.fields}, STATUS_OF_CODE[refusal.code]
    )
    response.headers.update(_HEADERS.get(refusal.code, headers))
    return response
