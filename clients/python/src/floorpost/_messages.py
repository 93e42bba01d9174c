"""The protocol's messages as Python values, with prices as Decimals."""

from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Literal, Self

Message = dict[str, Any]
Side = Literal["buy", "sell", "short", "exempt"]


def decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def moment(day: date, text: str) -> datetime:
    """A time of the floor's, in New York and to the microsecond."""
    return datetime.combine(day, time.fromisoformat(text))


@dataclass(frozen=True, slots=True)
class Market:
    """A symbol's latest `market` message. What has no property here is in `message`."""

    message: Message

    @property
    def symbol(self) -> str:
        return str(self.message["symbol"])

    @property
    def is_open(self) -> bool:
        return bool(self.message["conditions"]["status"] == "open")

    @property
    def bid(self) -> Decimal | None:
        """The national best bid."""
        return decimal(self.message["conditions"]["nbbo"]["bid"])

    @property
    def offer(self) -> Decimal | None:
        """The national best offer."""
        return decimal(self.message["conditions"]["nbbo"]["offer"])

    @property
    def last(self) -> Decimal | None:
        return decimal(self.message["conditions"]["last"])

    @property
    def lot(self) -> int:
        return int(self.message["conditions"]["lot"])


@dataclass(eq=False, slots=True)
class Order:
    """One of the seat's orders. The client keeps it up to date."""

    symbol: str
    side: Side
    qty: int
    price: Decimal | None
    ref: str | None = None
    parent: int | None = None
    id: int | None = None
    """None until the floor has accepted it."""
    filled: int = 0
    state: Literal["sent", "open", "filled", "cancelled", "rejected"] = "sent"
    cancelling: bool = False
    """A cancel has been asked for. The order may still trade."""

    @property
    def is_live(self) -> bool:
        return self.state in ("sent", "open")


@dataclass(frozen=True, slots=True)
class Fill:
    time: datetime
    symbol: str
    side: Side
    qty: int
    price: Decimal
    fee: Decimal
    """Negative for a rebate."""
    bid: Decimal | None
    """With `offer`, the national quote just before the fill."""
    offer: Decimal | None
    took: bool
    step: str | None
    how: str
    order_id: int
    trade: int

    @classmethod
    def of(cls, message: Message, day: date) -> Self:
        nbbo = message.get("nbbo") or {}
        return cls(
            time=moment(day, message["time"]),
            price=Decimal(message["price"]),
            fee=Decimal(message.get("fee", 0)),
            bid=decimal(nbbo.get("bid")),
            offer=decimal(nbbo.get("offer")),
            order_id=message["id"],
            **{
                key: message[key]
                for key in ("symbol", "side", "qty", "took", "step", "how", "trade")
            },
        )


@dataclass(frozen=True, slots=True)
class CustomerOrder:
    """An order that a broker has been given to work."""

    id: int
    symbol: str
    side: Side
    qty: int
    limit: Decimal
    filled: int
    arrived: datetime

    @classmethod
    def of(cls, message: Message, day: date) -> Self:
        return cls(
            limit=Decimal(message["limit"]),
            arrived=moment(day, message["arrived"]),
            **{key: message[key] for key in ("id", "symbol", "side", "qty", "filled")},
        )


@dataclass(frozen=True, slots=True)
class Rejection:
    reason: str
    """A word to act on, such as `no_such_order`."""
    text: str
    request: Message = field(default_factory=dict)
