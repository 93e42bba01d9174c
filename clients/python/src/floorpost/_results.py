"""What a bot's day came to."""

from dataclasses import asdict, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Self

from ._messages import Fill, Message, Rejection, decimal

_MONEY = ("spread", "adverse_selection", "fees", "markout_1s", "markout_10s", "markout_60s")


@dataclass(frozen=True, slots=True)
class Figures:
    """A row of a verdict. spread + adverse_selection + inventory - fees is exactly net."""

    name: str
    """`total`, a symbol, an order type, or a step."""
    fills: int
    entered: int
    filled: int
    fill_rate: Decimal | None
    """From 0 to 1."""
    spread: Decimal
    adverse_selection: Decimal
    inventory: Decimal | None
    fees: Decimal
    net: Decimal | None
    markout_1s: Decimal
    markout_10s: Decimal
    markout_60s: Decimal

    @classmethod
    def of(cls, name: str, row: Message) -> Self:
        return cls(
            name=name,
            fills=row["fills"],
            entered=row["entered"],
            filled=row["filled"],
            fill_rate=None if row["fill_rate"] is None else Decimal(row["fill_rate"]) / 10_000,
            inventory=decimal(row["inventory"]),
            net=decimal(row["net"]),
            **{key: Decimal(row[key]) for key in _MONEY},
        )


@dataclass(frozen=True, slots=True)
class Verdict:
    total: Figures
    by_symbol: list[Figures]
    by_type: list[Figures]
    by_step: list[Figures]

    @classmethod
    def of(cls, message: Message) -> Self:
        return cls(
            Figures.of("total", message["total"]),
            [Figures.of(row["symbol"], row) for row in message["by_symbol"]],
            [Figures.of(row["type"], row) for row in message["by_type"]],
            [Figures.of(row["step"] or row["liquidity"], row) for row in message["by_step"]],
        )


@dataclass(frozen=True, slots=True)
class Result:
    """Each list loads as it is, as in `pandas.DataFrame(result.fills)`."""

    date: date
    role: str
    verdict: Verdict
    fills: list[Fill]
    rejections: list[Rejection]
    report: Message | None
    """The closing report as it was sent. None if the bot left a shared floor before the close."""
    labels: dict[str, Any] = field(default_factory=dict)
    """For a backtest: the fields of its Day, and the bot's parameters."""

    def row(self) -> dict[str, Any]:
        """The labels and the totals, as a row of a table of many days."""
        totals = asdict(self.verdict.total)
        del totals["name"]
        return {**self.labels, "date": self.date, "role": self.role, **totals}
