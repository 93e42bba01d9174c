"""The same passive orders through floorpost and through hftbacktest, on a LOBSTER message file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import hftbacktest as hft
import numba
import numpy as np
import pandas as pd

from floorpost import Bot, Day, Fill, Order, backtest

AAPL_HOUR = "lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv"
SECOND = 10**9
START, END = 34_200 * SECOND, 37_800 * SECOND
SHARES = 100


@dataclass(frozen=True)
class Probe:
    """A round lot that rests for one period. Times are microseconds since midnight."""

    entered: int
    buys: bool
    cents: int


def read_messages(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, names=["seconds", "kind", "id", "qty", "price", "side"])
    rows["nanos"] = (rows.seconds * SECOND).round().astype("int64")
    return rows


def events_of(rows: pd.DataFrame) -> np.ndarray:
    """hftbacktest knows only orders that were added, so older and hidden ones are left out."""
    rows = rows[rows.kind.le(4) & rows.id.isin(rows.id[rows.kind == 1])]
    left = rows.qty.where(rows.kind == 1, -rows.qty).groupby(rows.id).cumsum()
    gone = (rows.kind == 3) | (left <= 0)
    change = np.select(
        [rows.kind == 1, gone],
        [hft.ADD_ORDER_EVENT, hft.CANCEL_ORDER_EVENT],
        hft.MODIFY_ORDER_EVENT,
    )
    # An execution is a fill, and then the change that it makes to the book.
    fills = rows[rows.kind == 4].assign(event=hft.FILL_EVENT)
    both = pd.concat([fills, rows.assign(event=change, qty=left)]).sort_index(kind="stable")
    events = np.zeros(len(both), hft.event_dtype)
    side = np.where(both.side == 1, hft.BUY_EVENT, hft.SELL_EVENT)
    events["ev"] = both.event | side | hft.EXCH_EVENT | hft.LOCAL_EVENT
    events["exch_ts"] = events["local_ts"] = both.nanos
    events["px"], events["qty"], events["order_id"] = both.price / 10_000, both.qty, both.id
    return events


@numba.njit
def _join_the_quote(market: Any, period: int, out: np.ndarray) -> int:
    """A row of `out` is an order's time of entry, whether it buys, its cents and its fill time."""
    count = 0
    market.elapse(0)
    for now in range(START + period, END, period):
        market.elapse(now - market.current_timestamp)
        for number in range(max(count - 2, 0), count):
            order = market.orders(0).get(number)
            if order is not None and order.status == hft.FILLED:
                out[number, 3] = order.exch_timestamp
            elif order is not None and order.cancellable:
                market.cancel(0, number, False)
        market.clear_inactive_orders(0)
        if now + period < END:
            if out[count, 0] == 0:
                out[count, :3] = now, 1, market.depth(0).best_bid_tick
                out[count + 1, :3] = now, 0, market.depth(0).best_ask_tick
            bid, offer = out[count, 2] / 100, out[count + 1, 2] / 100
            market.submit_buy_order(0, count, bid, SHARES, hft.GTC, hft.LIMIT, False)
            market.submit_sell_order(0, count + 1, offer, SHARES, hft.GTC, hft.LIMIT, False)
            count += 2
    return count


def with_markers(rows: pd.DataFrame, probes: Sequence[Probe], seconds: int) -> pd.DataFrame:
    """Adds a marker, which is an order for one share, behind each probe.

    hftbacktest sees a trade go through an order only if the recorded book has that order's price.
    """
    markers = [
        (probe.entered * 1000 + later, kind, 10**12 + n, 1, probe.cents * 100, 2 * probe.buys - 1)
        for n, probe in enumerate(probes)
        for kind, later in ((1, 1), (3, seconds * SECOND))
    ]
    added = pd.DataFrame(markers, columns=["nanos", "kind", "id", "qty", "price", "side"])
    return pd.concat([rows, added]).sort_values("nanos", kind="stable", ignore_index=True)


def run_hftbacktest(
    path: Path, seconds: int, marked: Sequence[Probe] = ()
) -> dict[Probe, int | None]:
    """Joins the best bid and offer every few seconds. Gives each order and when it filled.

    Given the probes of an earlier run, it enters those again, each with a marker.
    """
    rows, out = read_messages(path), np.zeros((2 * 3600 // seconds, 4), "int64")
    if marked:
        rows = with_markers(rows, marked, seconds)
        out[: len(marked), :3] = [(it.entered * 1000, it.buys, it.cents) for it in marked]
    events = events_of(rows)
    asset = hft.BacktestAsset().data([events]).linear_asset(1.0).tick_size(0.01).lot_size(1)
    asset = asset.constant_order_latency(0, 0).l3_fifo_queue_model().no_partial_fill_exchange()
    market = hft.HashMapMarketDepthBacktest([asset])
    count = _join_the_quote(market, seconds * SECOND, out)
    market.close()
    return {
        Probe(at // 1000, bool(buys), cents): filled // 1000 or None
        for at, buys, cents, filled in out[:count].tolist()
    }


def micros(moment: datetime) -> int:
    return (moment - datetime.combine(moment, time())) // timedelta(microseconds=1)


class Prober(Bot):
    """Enters the given orders at their times, and cancels each a period later."""

    topics = ()

    def __init__(self, probes: list[Probe], seconds: int) -> None:
        self.tick = timedelta(seconds=seconds)
        self.waiting = probes[::-1]
        self.entered: dict[Probe, Order] = {}

    def on_tick(self) -> None:
        self.floor.cancel_all()
        if not self.waiting:
            self.floor.stop()
        while self.waiting and self.waiting[-1].entered == micros(self.floor.now):
            probe = self.waiting.pop()
            side, price = "buy" if probe.buys else "sell", Decimal(probe.cents) / 100
            self.entered[probe] = self.floor.order(self.floor.symbols[0], side, SHARES, price)


def run_floorpost(path: Path, probes: list[Probe], seconds: int) -> dict[Probe, list[Fill]]:
    """Each order's fills, oldest first."""
    bot, fills = Prober(probes, seconds), defaultdict(list)
    for fill in backtest(bot, Day(path, allocation="time")).fills:
        fills[fill.order_id].append(fill)
    return {probe: fills[order.id] for probe, order in bot.entered.items()}
