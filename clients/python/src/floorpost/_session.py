"""Applies a floor's messages to a bot's picture of it, and calls the bot.

A backtest and a shared floor differ only in how they carry the messages.
"""

from collections import Counter
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from ._bot import Bot
from ._floor import Floor, FloorError
from ._messages import (
    CustomerOrder,
    Fill,
    Market,
    Message,
    Order,
    Rejection,
    decimal,
    moment,
)
from ._results import Result, Verdict

# After a lost connection these would act on an old view of the market, so they are only asked
# about. Any other request is sent again, and its ref sees to it that it acts once.
_NEVER_RESENT = {"order", "replace", "cross", "print", "open", "close"}


class Session:
    def __init__(self, bot: Bot) -> None:
        if bot.tick <= timedelta(0):
            raise ValueError("a bot's tick must be above zero")
        self.bot = bot
        self.floor = bot.floor = Floor()
        self.report: Message | None = None
        self.verdict: Message | None = None
        self.started = False
        self.next_tick = datetime.min
        self._date = date.min
        self._fills: dict[tuple[int, str], Fill] = {}
        self._earlier_fills: set[tuple[int, str]] = set()
        self._earlier_reports: list[str] = []
        self._filled: Counter[int] = Counter()
        self._open: dict[int, Order] = {}
        self._rejections: list[Rejection] = []
        self._calls: list[tuple[Callable[[Any], None], Any]] = []
        self._moved: dict[str, None] = {}
        self._wants_messages = self.wants("on_message")
        self._handlers: dict[str, Callable[[Message], None]] = {
            "snapshot": self._snapshot,
            "accepted": self._accepted,
            "rejected": self._rejected,
            "order": self._order,
            "ended": self._ended,
            "fill": self._fill,
            "position": self._position,
            "customer_order": self._customer_order,
            "market": self._market,
            "clock": self._clock,
            "report": self._report,
            "verdict": self._verdict,
        }

    def wants(self, callback: str) -> bool:
        return getattr(type(self.bot), callback) is not getattr(Bot, callback)

    @property
    def is_over(self) -> bool:
        return self.floor.stopped or self.report is not None

    @property
    def is_settled(self) -> bool:
        return not self.floor._unanswered

    def was_rejected(self, ref: str) -> bool:
        return any(rejection.request.get("ref") == ref for rejection in self._rejections)

    def take_requests(self) -> list[Message]:
        requests, self.floor._outbox = self.floor._outbox, []
        return requests

    def receive(self, message: Message) -> None:
        if handler := self._handlers.get(message["type"]):
            handler(message)
        if self._wants_messages:
            self._calls.append((self.bot.on_message, message))

    def call_bot(self) -> None:
        """The calls wait until all that came together is applied, so that the bot sees it whole."""
        floor, calls, self._calls = self.floor, self._calls, []
        calls += [(self.bot.on_quote, floor.markets[symbol]) for symbol in self._moved]
        self._moved.clear()
        for callback, argument in calls:
            callback(argument)
        if floor.now >= self.next_tick:
            self._schedule_tick()
            if not self.is_over:
                self.bot.on_tick()

    def result(self) -> Result:
        verdict = (self.report or {}).get("verdict") or self.verdict
        if verdict is None:
            raise FloorError("the floor gave no verdict")
        fills, role = list(self._fills.values()), self.floor.role
        return Result(self._date, role, Verdict.of(verdict), fills, self._rejections, self.report)

    def _schedule_tick(self) -> None:
        midnight, tick = datetime.combine(self._date, time()), self.bot.tick
        self.next_tick = midnight + ((self.floor.now - midnight) // tick + 1) * tick

    def _snapshot(self, snapshot: Message) -> None:
        floor, seat = self.floor, snapshot["seats"][0]
        floor._link, floor.seat, floor.role = snapshot["link"], seat["name"], seat["role"]
        self._clock(snapshot["clock"])
        if not self.started:
            self._earlier_fills = {(fill["trade"], fill["side"]) for fill in snapshot["fills"]}
            self._earlier_reports = [report["date"] for report in snapshot["reports"]]
        for fill in snapshot["fills"]:
            self._fill(fill)
        floor.positions = Counter({it["symbol"]: it["shares"] for it in snapshot["positions"]})
        floor.markets.clear()
        self._moved.clear()
        floor.customer_orders.clear()
        for customer in snapshot["customer_orders"]:
            self._customer_order(customer)
        still_open = {order["id"] for order in snapshot["orders"]}
        for order in [order for key, order in self._open.items() if key not in still_open]:
            self._end_unseen(order)
        for message in snapshot["orders"]:
            self._order(message)
        for report in snapshot["reports"]:
            if report["date"] not in self._earlier_reports:
                self._report(report)
        if not self.started:
            self.started = True
            assigned = (
                it for it in snapshot["symbols"] if floor.role != "dmm" or it["dmm"] == floor.seat
            )
            floor.symbols = [it["symbol"] for it in assigned]
            self._schedule_tick()
            self.bot.on_start()
        if not self._wants_messages:
            floor.request("activity", on=False)
        # A few hundred at a time, to stay under the limit on a message's size.
        for first in range(0, len(floor.symbols), 500):
            floor.request(
                "subscribe", symbols=floor.symbols[first : first + 500], topics=self.bot.topics
            )

    def reconnected(self) -> None:
        """Settles each request whose answer was lost. It comes before the new snapshot."""
        self.floor._outbox = [
            {"type": "resolve", "ref": ref} if request["type"] in _NEVER_RESENT else request
            for ref, (request, _) in self.floor._unanswered.items()
        ]

    def _accepted(self, answer: Message) -> None:
        request, order = self.floor._unanswered.pop(answer["ref"], ({}, None))
        if order is None or request["type"] != "order" or order.state != "sent":
            return
        order.id = answer["id"]
        if answer["repeat"]:
            # It was accepted while the connection was down, and the snapshot did not have it open.
            self._end_unseen(order)
        else:
            self._opened(answer["id"], order)

    def _opened(self, order_id: int, order: Order) -> None:
        order.id, order.state = order_id, "open"
        self._open[order_id] = order
        self.floor._live[order] = None
        if order.cancelling:
            self.floor._send("cancel", {"id": order_id}, order)

    def _rejected(self, answer: Message) -> None:
        request, order = self.floor._unanswered.pop(answer["ref"], ({}, None))
        if order is not None and request["type"] == "order":
            order.state = "rejected"
            self.floor._live.pop(order, None)
        elif order is not None:
            order.cancelling = False
        rejection = Rejection(answer["reason"], answer["text"], request)
        self._rejections.append(rejection)
        self._calls.append((self.bot.on_reject, rejection))

    def _order(self, message: Message) -> None:
        if message.get("auto"):
            return
        terms, order = message["terms"], self._open.get(message["id"])
        if order is None:
            ref = message.get("ref")
            _, order = self.floor._unanswered.get(ref or "", ({}, None))
            order = order or Order(
                message["symbol"], terms["side"], 0, None, ref, message.get("parent")
            )
            self._opened(message["id"], order)
        order.price, order.filled = decimal(terms["price"]), message["filled"]
        order.qty = message["filled"] + message["open"]

    def _ended(self, message: Message) -> None:
        if order := self._open.pop(message["id"], None):
            order.state, order.filled = message["outcome"], message["filled"]
            self.floor._live.pop(order, None)

    def _end_unseen(self, order: Order) -> None:
        order.filled = max(order.filled, self._filled[order.id or 0])
        order.state = "filled" if order.filled >= order.qty else "cancelled"
        self._open.pop(order.id or 0, None)
        self.floor._live.pop(order, None)

    def _fill(self, message: Message) -> None:
        key = (message["trade"], message["side"])
        if key in self._fills or key in self._earlier_fills:
            return
        fill = self._fills[key] = Fill.of(message, self._date)
        self._filled[fill.order_id] += fill.qty
        # The position itself follows, but on a shared floor perhaps only after the bot is called.
        self.floor.positions[fill.symbol] += fill.qty if fill.side == "buy" else -fill.qty
        self._calls.append((self.bot.on_fill, fill))

    def _position(self, message: Message) -> None:
        self.floor.positions[message["symbol"]] = message["shares"]

    def _customer_order(self, message: Message) -> None:
        if message["state"] == "open":
            self.floor.customer_orders[message["id"]] = CustomerOrder.of(message, self._date)
        else:
            self.floor.customer_orders.pop(message["id"], None)

    def _market(self, message: Message) -> None:
        symbol, before = message["symbol"], self.floor.markets.get(message["symbol"])
        self.floor.markets[symbol] = Market(message)
        if before is None or before.message["conditions"]["nbbo"] != message["conditions"]["nbbo"]:
            self._moved[symbol] = None

    def _clock(self, clock: Message) -> None:
        self._date = date.fromisoformat(clock["date"])
        self.floor.now = moment(self._date, clock["time"])

    def _report(self, report: Message) -> None:
        self.report = report

    def _verdict(self, verdict: Message) -> None:
        self.verdict = verdict
