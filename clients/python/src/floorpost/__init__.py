"""Bots for floorpost, which run unchanged in a backtest and on a shared floor."""

from ._backtest import Day, backtest, backtest_many, grid
from ._bot import Bot
from ._floor import Floor, FloorError
from ._messages import CustomerOrder, Fill, Market, Order, Rejection
from ._results import Figures, Result, Verdict
from ._shared import trade

__all__ = [
    "Bot",
    "CustomerOrder",
    "Day",
    "Figures",
    "Fill",
    "Floor",
    "FloorError",
    "Market",
    "Order",
    "Rejection",
    "Result",
    "Verdict",
    "backtest",
    "backtest_many",
    "grid",
    "trade",
]
