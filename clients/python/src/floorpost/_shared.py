"""Runs a bot on a shared floor, and connects again when the connection is lost."""

import json
import ssl
import time
from contextlib import suppress
from datetime import timedelta
from ipaddress import ip_address
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

from ._bot import Bot
from ._floor import FloorError
from ._messages import Message
from ._results import Result
from ._session import Session

# The floor sends a heartbeat every second.
_SILENCE_SECONDS = 5
_MESSAGES_A_CALL = 200


class _Lost(Exception):
    """The connection is gone, and another may succeed."""


def trade(
    bot: Bot,
    url: str,
    token: str,
    *,
    cancel_on_disconnect: bool = False,
    patience: timedelta = timedelta(minutes=1),
    tls: ssl.SSLContext | None = None,
    allow_plaintext: bool = False,
) -> Result:
    """Trades until the bot stops or the day closes.

    It raises FloorError if the first login fails, or if the floor is then out of reach for longer
    than `patience`. `tls` is for a certificate that the system does not trust.
    """
    is_local = _is_loopback(urlsplit(url).hostname or "")
    if url.lower().startswith("ws://") and not is_local and not allow_plaintext:
        raise FloorError("ws:// shows the token to the network; use wss:// or allow_plaintext")
    hello = {"type": "hello", "version": 1, "token": token.strip()}
    hello_text = json.dumps({**hello, "cancel_on_disconnect": cancel_on_disconnect})
    session, deadline, pause = Session(bot), 0.0, 0.0
    while True:
        try:
            with _dial(url, tls, is_local) as socket:
                _send(socket, hello_text)
                while (snapshot := _read(socket))["type"] != "snapshot":
                    pass
                deadline, pause = 0.0, 0.0
                session.reconnected()
                session.receive(snapshot)
                return _converse(session, socket)
        except _Lost as lost:
            deadline = deadline or time.monotonic() + patience.total_seconds()
            if not session.started or time.monotonic() >= deadline:
                raise FloorError(f"cannot reach the floor: {lost}") from None
        pause = min(2 * pause + 0.05, 2.0)
        time.sleep(pause)


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _dial(url: str, tls: ssl.SSLContext | None, is_local: bool) -> ClientConnection:
    try:
        return connect(
            url, ssl=tls, proxy=None if is_local else True, max_size=None, close_timeout=1
        )
    except (OSError, WebSocketException) as error:
        raise _Lost(error) from None


def _send(socket: ClientConnection, text: str) -> None:
    # If this fails so does the next read, which may first find a goodbye that says why.
    with suppress(OSError, WebSocketException):
        socket.send(text)


def _poll(socket: ClientConnection, seconds: float) -> Message | None:
    try:
        message: Message = json.loads(socket.recv(timeout=seconds))
    except TimeoutError:
        return None
    except (OSError, WebSocketException) as error:
        raise _Lost(error) from None
    if message["type"] == "goodbye":
        raise (_Lost if message["retry"] else FloorError)(message["text"])
    return message


def _read(socket: ClientConnection) -> Message:
    if (message := _poll(socket, _SILENCE_SECONDS)) is None:
        raise _Lost(f"nothing came for {_SILENCE_SECONDS} seconds")
    return message


def _converse(session: Session, socket: ClientConnection) -> Result:
    def exchange() -> None:
        for request in session.take_requests():
            _send(socket, json.dumps(request))
        session.receive(_read(socket))
        for _ in range(_MESSAGES_A_CALL):
            if (message := _poll(socket, 0)) is None:
                break
            session.receive(message)

    while not session.is_over:
        exchange()
        session.call_bot()
    while not session.is_settled:
        exchange()
    session.verdict = None
    asked = session.floor.request("verdict")
    while session.verdict is None and not session.was_rejected(asked):
        exchange()
    return session.result()
