"""A bot on a shared floor, over a connection that loses messages and breaks."""

import os
import socket
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import time, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

from floorpost import Bot, Fill, FloorError, Market, Rejection, trade
from floorpost.examples.market_maker import MarketMaker

PROGRAM = os.environ.get("FLOORPOST_PROGRAM", "floorpost")
QUIET = '[feed]\nkind = "none"\n[[symbol]]\nticker = "XYZ"\nclose = 10\n'


@dataclass
class Server:
    process: subprocess.Popen[str]
    url: str
    tokens: dict[str, str]


Serve = Callable[[str], Server]


@pytest.fixture
def serve(tmp_path: Path) -> Iterator[Serve]:
    def start(floor_file: str) -> Server:
        def run(*arguments: str) -> list[str]:
            return [PROGRAM, *arguments, "--data-dir", str(tmp_path)]

        grant = {name: run("seat", "add", name, "--role", "member") for name in ("bot", "cat")}
        tokens = {name: subprocess.check_output(it, text=True) for name, it in grant.items()}
        (tmp_path / "floor.toml").write_text(floor_file)
        command = run("serve", "--listen", "127.0.0.1:0", "--floor", str(tmp_path / "floor.toml"))
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        # If a bot waits for ever, this ends its floor, and so its test.
        timeout = threading.Timer(60, process.kill)
        timeout.start()
        stack.callback(timeout.cancel)
        stack.callback(process.kill)
        return Server(process, process.stdout.readline().split()[-1], tokens)

    with ExitStack() as stack:
        yield start


class Proxy:
    """Passes bytes between a bot and its floor, until it is told to lose those of one direction."""

    def __init__(self, url: str) -> None:
        self.floor_port = int(url.rpartition(":")[2])
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"ws://127.0.0.1:{self.listener.getsockname()[1]}"
        self.loses: str | None = None
        self.while_down: Callable[[], object] = lambda: None
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        for _ in range(2):
            bot, _ = self.listener.accept()
            if self.loses:
                self.while_down()
                self.loses = None
            floor = socket.create_connection(("127.0.0.1", self.floor_port))
            for ends in ((bot, floor, "requests"), (floor, bot, "answers")):
                threading.Thread(target=self.carry, args=ends, daemon=True).start()
        self.listener.close()

    def carry(self, source: socket.socket, sink: socket.socket, what: str) -> None:
        with suppress(OSError):
            while data := source.recv(65_536):
                if self.loses == what == "requests" or (self.loses == what and b"accepted" in data):
                    break
                sink.sendall(data)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Sells(Bot):
    def __init__(self, qty: int) -> None:
        self.qty = qty

    def on_start(self) -> None:
        self.floor.order("XYZ", "sell", self.qty, Decimal(10), words="ioc")
        self.floor.stop()


class BidsIntoAFault(Bot):
    def __init__(self, proxy: Proxy, loses: str) -> None:
        self.proxy, self.loses, self.bid = proxy, loses, None
        self.heard: list[Fill | Rejection] = []
        self.quotes = 0

    def on_quote(self, market: Market) -> None:
        self.quotes += 1
        if self.bid is None:
            self.proxy.loses = self.loses
            self.bid = self.floor.order("XYZ", "buy", 300, Decimal(10))

    def on_fill(self, fill: Fill) -> None:
        self.heard.append(fill)

    def on_reject(self, rejection: Rejection) -> None:
        self.heard.append(rejection)

    def on_tick(self) -> None:
        if self.heard and self.quotes > 1:
            self.floor.stop()


@pytest.mark.parametrize(("sold", "state"), [(100, "open"), (300, "filled")])
def test_an_order_whose_answer_was_lost_acts_once_and_its_fill_is_heard_once(
    serve: Serve, sold: int, state: str
) -> None:
    server = serve(QUIET)
    proxy = Proxy(server.url)
    proxy.while_down = lambda: trade(Sells(sold), server.url, server.tokens["cat"])
    bot = BidsIntoAFault(proxy, "answers")
    result = trade(bot, proxy.url, server.tokens["bot"])
    assert bot.heard == result.fills and [fill.qty for fill in result.fills] == [sold]
    assert (bot.bid.state, bot.bid.filled, bot.floor.positions["XYZ"]) == (state, sold, sold)
    assert bot.floor.orders() == ([bot.bid] if state == "open" else [])
    assert result.verdict.total.entered == 300


def test_an_order_that_never_arrived_is_not_sent_late(serve: Serve) -> None:
    server = serve(QUIET)
    proxy = Proxy(server.url)
    bot = BidsIntoAFault(proxy, "requests")
    result = trade(bot, proxy.url, server.tokens["bot"])
    assert [it.reason for it in bot.heard] == ["never_arrived"]
    assert (bot.bid.state, result.verdict.total.entered) == ("rejected", 0)


def test_the_market_maker_of_the_backtests_trades_on_a_shared_floor(serve: Serve) -> None:
    clock = '[clock]\ndate = 2026-03-02\nstart = "15:25"\nspeed = 300\n'
    server = serve(clock + '[feed]\nseed = 1\n[[symbol]]\nticker = "ACME"\n')
    bot = MarketMaker()
    result = trade(bot, server.url, server.tokens["bot"])
    assert bot.floor.now.time() >= time(15, 55) and bot.floor.orders() == []
    assert result.verdict.total.filled == sum(fill.qty for fill in result.fills) > 0


def test_a_bot_that_stays_to_the_close_gets_the_report(serve: Serve) -> None:
    server = serve(QUIET + '[clock]\ndate = 2026-03-02\nstart = "15:59:00"\nspeed = 10\n')
    assert trade(Bot(), server.url, server.tokens["bot"]).report["date"] == "2026-03-02"


def test_it_gives_up_on_a_wrong_token_or_a_floor_that_stays_away(serve: Serve) -> None:
    server = serve(QUIET)
    with pytest.raises(FloorError, match="wrong token"):
        trade(Bot(), server.url, "fp_wrong")

    class EndsItsFloor(Bot):
        def on_start(self) -> None:
            server.process.kill()

    with pytest.raises(FloorError, match="cannot reach"):
        trade(EndsItsFloor(), server.url, server.tokens["bot"], patience=timedelta(seconds=0.3))


def test_a_token_is_not_sent_in_the_clear_beyond_loopback(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("floorpost._shared.connect", lambda *_, **__: pytest.fail("it dialled"))
    with pytest.raises(FloorError, match="wss://"):
        trade(Bot(), "ws://floor.invalid:7311", "fp_secret")
