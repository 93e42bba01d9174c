"""A bot's picture of its floor, and the requests that it makes. Nothing here reads or writes."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from itertools import count
from typing import Any

from ._messages import CustomerOrder, Market, Message, Order, Side


class FloorError(Exception):
    """The floor could not be started or reached, or it ended the connection for good."""


def _exact(value: Any) -> Any:
    if isinstance(value, float):
        raise TypeError(f"{value} is a float; prices are Decimals and shares are ints")
    return f"{value:f}" if isinstance(value, Decimal) else value


class Floor:
    """Requests return at once, and go out when the bot's callback ends."""

    now: datetime
    """In New York. On a shared floor it is to the second."""
    seat: str
    role: str
    symbols: list[str]
    """Those that the seat may trade."""

    def __init__(self) -> None:
        self.markets: dict[str, Market] = {}
        self.positions: Counter[str] = Counter()
        """Shares by symbol, negative when short."""
        self.customer_orders: dict[int, CustomerOrder] = {}
        """A broker's open ones, by id."""
        self.stopped = False
        self._live: dict[Order, None] = {}
        self._outbox: list[Message] = []
        self._unanswered: dict[str, tuple[Message, Order | None]] = {}
        self._link = 0
        self._numbers = count(1)

    def orders(self, symbol: str | None = None) -> list[Order]:
        """Those that are open or on their way, oldest first. Automatic quotes are left out."""
        return [order for order in self._live if symbol in (None, order.symbol)]

    def order(
        self,
        symbol: str,
        side: Side,
        qty: int,
        price: Decimal | None,
        *,
        words: Iterable[str] = (),
        parent: int | None = None,
        **terms: Any,
    ) -> Order:
        """With no price it is a Market Order. `terms` may have `show` and `mts`."""
        order = Order(symbol, side, qty, price, parent=parent)
        words = words.split() if isinstance(words, str) else list(words)
        fields = {"symbol": symbol, "side": side, "qty": qty, "price": price, "words": words}
        order.ref = self._send("order", {**fields, "parent": parent, **terms}, order)
        self._live[order] = None
        return order

    def cancel(self, order: Order) -> None:
        """An order that has no id yet is cancelled as soon as it has one."""
        if order.is_live and not order.cancelling:
            order.cancelling = True
            if order.id is not None:
                self._send("cancel", {"id": order.id}, order)

    def replace(self, order: Order, qty: int | None = None, price: Decimal | None = None) -> None:
        """`qty` is the new size with fills included. The order changes when the floor says so."""
        if order.id is None:
            raise ValueError("an order can be replaced only once it has been accepted")
        self._send("replace", {"id": order.id, "total": qty, "price": price}, None)

    def cancel_all(self) -> None:
        for order in self.orders():
            self.cancel(order)

    def request(self, kind: str, /, **fields: Any) -> str:
        """Sends any request of the protocol, such as `options`, and returns its ref."""
        if kind == "advance":
            raise ValueError("the client moves the clock; set the bot's `tick`")
        return self._send(kind, fields, None)

    def stop(self) -> None:
        """Ends the bot's run. Its open orders stay open unless it cancels them first."""
        self.stopped = True

    def _send(self, kind: str, fields: Message, order: Order | None) -> str:
        ref = f"{self._link}-{next(self._numbers)}"
        request = {
            "type": kind,
            **{key: _exact(value) for key, value in fields.items()},
            "ref": ref,
        }
        self._outbox.append(request)
        self._unanswered[ref] = (request, order)
        return ref
