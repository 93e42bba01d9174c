"""Carries a session over a backtest's standard input and output, and moves its clock."""

import json
from datetime import datetime, time, timedelta
from typing import IO

from ._floor import FloorError
from ._messages import moment
from ._session import Session

# The program stops reading while its output is unread, so each write must fit in a pipe.
_BYTES_AT_ONCE = 3_500
_LAST_MOMENT = time(23, 59, 59)
_decode = json.JSONDecoder().decode


class Pipes:
    def __init__(
        self, session: Session, requests: IO[bytes], updates: IO[bytes], latency: timedelta
    ) -> None:
        self._session, self._requests, self._updates = session, requests, updates
        self._latency = latency
        self._until = json.dumps(
            [stop for stop in ("fill", "quote") if session.wants(f"on_{stop}")]
        )
        # The bot's clock as the floor wrote it, which may have nanoseconds that a datetime has not.
        self._now = ""

    def play(self) -> None:
        """Raises BrokenPipeError if the program ends too soon."""
        session, floor = self._session, self._session.floor
        if not (snapshot := self._updates.readline()):
            raise BrokenPipeError
        session.receive(_decode(snapshot.decode()))
        floor.now += self._latency
        self._now = str(floor.now.time())
        while not session.is_over:
            self._advance(max(session.next_tick, floor.now))
            session.call_bot()
        # An order that is still on its way may have a cancel waiting for its id.
        while not session.is_settled and floor.now.time() < _LAST_MOMENT:
            self._advance(floor.now + 2 * self._latency + timedelta(microseconds=1))
        self._requests.close()
        for line in self._updates:
            session.receive(_decode(line.decode()))

    def _advance(self, to: datetime) -> None:
        today, lines = self._session.floor.now.date(), ""
        for request in self._session.take_requests():
            line = json.dumps(request) + "\n"
            if lines and len(lines) + len(line) > _BYTES_AT_ONCE:
                self._exchange(lines, self._now)
                lines = ""
            lines += line
        self._exchange(lines, str(to.time() if to.date() == today else _LAST_MOMENT))
        self._session.floor.now = moment(today, self._now)

    def _exchange(self, lines: str, to: str) -> None:
        advance = f'{{"type":"advance","ref":"advance","to":"{to}","until":{self._until}}}\n'
        self._requests.write((lines + advance).encode())
        self._requests.flush()
        for line in self._updates:
            message = _decode(line.decode())
            if message.get("ref") != "advance":
                self._session.receive(message)
            elif message["type"] == "rejected":
                raise FloorError(message["text"])
            else:
                self._now = message["time"]
                return
        raise BrokenPipeError
