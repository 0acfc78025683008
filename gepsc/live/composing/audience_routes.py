"""The HTTP routes for an audience and an SMS gateway."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from gepsc.composers.text.sanitising import MAX_CHARACTERS, checked_message, clean
from gepsc.errors import GepscError
from gepsc.live.composing.ballot import Ballot, round_of
from gepsc.live.composing.message_commands import MUTED, MessageCommands, Refused
from gepsc.serving.allowed_hosts import Hosts
from gepsc.serving.request_guard import Guard, Role
from gepsc.serving.static_files import add_page
from gepsc.synth import Synth
from gepsc.system.rate_limiter import RateLimit, RateLimiter
from gepsc.system.text_decoding import decode_text

MESSAGES_A_PHONE = RateLimit(3, 15.0)
_REQUESTS_A_PHONE = RateLimit(60, 10.0)
_REQUESTS_A_GATEWAY = RateLimit(200, 2.0)
_MAX_BODY = 16 * 2**10
_TWILIO_FIELDS = frozenset({"messagesid", "smssid", "accountsid"})
_TEXT_FIELDS = ("text", "body", "message")


class Audience(NamedTuple):
    """The parts of a performance that its audience can reach."""

    messages: MessageCommands
    ballot: Ballot
    candidates: Callable[[], list[Synth]]
    sounding: Callable[[], str | None]


def guarded_app(audience: Audience, hosts: Hosts, token: str, gateway_token: str) -> Guard:
    paths = ("/", "/static/*", "/messages", "/ballot")
    roles = [
        Role("audience", token, paths, _REQUESTS_A_PHONE),
        Role("gateway", gateway_token, ("/gateway",), _REQUESTS_A_GATEWAY),
    ]
    return Guard(_app(audience), roles, hosts, _MAX_BODY)


def _app(audience: Audience) -> FastAPI:
    app = FastAPI(openapi_url=None)
    add_page(app, Path(__file__).with_name("audience_page"))
    messages, ballot, phones = audience.messages, audience.ballot, RateLimiter(MESSAGES_A_PHONE)

    @app.exception_handler(GepscError)
    async def refuse(_: Request, error: GepscError) -> Response:
        wait = math.ceil(error.wait) if isinstance(error, Refused) else None
        status = 422 if wait is None else 429 if wait else 403
        headers = {"retry-after": str(wait)} if wait else None
        return JSONResponse({"detail": str(error)}, status, headers)

    @app.post("/messages", status_code=204)
    async def message(request: Request) -> None:
        text = checked_message(_text_in(await _fields(request)))
        if wait := phones.take(_address(request)):
            raise Refused(f"leave room for the others; try again in {math.ceil(wait)} s", wait)
        messages.from_outside(text, "page")

    @app.post("/gateway")
    async def gateway(request: Request) -> Response:
        fields = await _fields(request)
        # The sender cannot be asked to shorten it. Cleaning comes first, or the cut could
        # leave too few digits of a number for them to be hidden.
        text = clean(_text_in(fields))[:MAX_CHARACTERS]
        try:
            messages.from_outside(text, "sms")
        except Refused as refusal:
            if refusal.wait:  # some gateways send again whatever fails, but muted is for good
                raise
        if "x-twilio-signature" in request.headers or not _TWILIO_FIELDS.isdisjoint(fields):
            return Response("<Response/>", media_type="text/xml")  # TwiML for "send no reply"
        return Response(status_code=204)

    @app.get("/ballot")
    async def state(request: Request) -> dict[str, Any]:
        candidates, sounding = audience.candidates(), audience.sounding()
        round_name = round_of(candidates)
        tally = ballot.tally(round_name)
        return {
            "muted": messages.audience_is_muted,
            "round": round_name,
            "choice": ballot.choice(round_name, _address(request)),
            "candidates": [
                {"number": number, "votes": tally[number], "sounding": synth.id == sounding}
                for number, synth in enumerate(candidates, 1)
            ],
        }

    @app.post("/ballot")
    async def vote(request: Request) -> dict[str, Any]:
        fields, candidates = await _fields(request), audience.candidates()
        number, round_name = fields.get("number"), round_of(candidates)
        if messages.audience_is_muted:
            raise Refused(MUTED)
        if fields.get("round") != round_name:
            raise HTTPException(409, "those synths have made way for new ones; vote again")
        if type(number) is not int or not 1 <= number <= len(candidates):
            raise HTTPException(422, "there is no synth of that number; choose one on the page")
        ballot.cast(round_name, _address(request), number)
        return await state(request)

    return app


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


async def _fields(request: Request) -> dict[str, Any]:
    """A JSON object or a form, with its names in lower case."""
    body = decode_text(await request.body()).text
    kind = request.headers.get("content-type", "").lower()
    try:
        if "json" in kind or body.lstrip().startswith("{"):
            fields = json.loads(body)
        else:
            charset = "latin-1" if "8859-1" in kind else "utf-8"
            fields = dict(parse_qsl(body, keep_blank_values=True, encoding=charset))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise HTTPException(400, "send a JSON object or a URL-encoded form")
    return {name.lower(): value for name, value in fields.items()}


def _text_in(fields: dict[str, Any]) -> str:
    """Nothing else is read, so the sender's number goes no further."""
    for name in _TEXT_FIELDS:
        if isinstance(text := fields.get(name), str):
            return text
    raise HTTPException(422, f"put the message in a field named {' or '.join(_TEXT_FIELDS)}")
