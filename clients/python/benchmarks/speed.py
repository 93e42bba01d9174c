"""How fast a Python bot backtests, beside hftbacktest. FLOORPOST_TEST_DATA names the data."""

import os
import subprocess
import sys
from collections.abc import Callable
from datetime import time, timedelta
from pathlib import Path
from statistics import median
from time import perf_counter

from floorpost import Bot, Day, backtest
from floorpost.examples.market_maker import MarketMaker

RUNS = 5
IBM_TARGET_SECONDS = 5
DATA = Path(os.environ["FLOORPOST_TEST_DATA"])


class Joiner(Bot):
    """Does what the hftbacktest bot does: joins the best bid and offer every ten seconds."""

    tick = timedelta(seconds=10)

    def on_tick(self) -> None:
        self.floor.cancel_all()
        if self.floor.now.time() >= time(10, 30):
            return self.floor.stop()
        for market in self.floor.markets.values():
            for side, price in (("buy", market.bid), ("sell", market.offer)):
                if price:
                    self.floor.order(market.symbol, side, 100, price)


def ibm_day() -> None:
    day = Day(DATA / "lean/ibm", "2013-10-07")
    assert backtest(MarketMaker(requote_seconds=10), day).fills


def ours(path: Path) -> None:
    assert backtest(Joiner(), Day(path, allocation="time")).fills


def theirs(path: Path) -> None:
    # Here, so that a new process for `ours` does not pay for importing it.
    from peer import run_hftbacktest

    assert any(run_hftbacktest(path, 10).values())


def in_a_new_process(contender: str, path: Path) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, __file__, contender, path], check=True)


def medians(*contenders: Callable[[], object]) -> list[float]:
    def timed(run: Callable[[], object]) -> float:
        start = perf_counter()
        run()
        return perf_counter() - start

    rounds = [[timed(run) for run in contenders] for _ in range(RUNS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    from peer import AAPL_HOUR

    path = DATA / AAPL_HOUR
    theirs(path)
    ibm, *aapl = medians(
        ibm_day,
        in_a_new_process("ours", path),
        in_a_new_process("theirs", path),
        lambda: ours(path),
        lambda: theirs(path),
    )
    print(f"the IBM day, a step a second: {ibm:.2f} s, {ibm / IBM_TARGET_SECONDS:.2f} of the limit")
    print("the AAPL hour, file to result  floorpost  hftbacktest  its time over ours")
    for label, (own, peer) in (("in a new process", aapl[:2]), ("again, compiled", aapl[2:])):
        print(f"{label:29}{own:9.3f} s{peer:11.3f} s{peer / own:20.2f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        {"ours": ours, "theirs": theirs}[sys.argv[1]](Path(sys.argv[2]))
    else:
        main()
