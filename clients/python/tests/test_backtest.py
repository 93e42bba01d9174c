"""A bot in a backtest."""

import json
import subprocess
import sys
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import jsonschema
import pandas as pd
import pytest

from floorpost import Bot, Day, Fill, FloorError, Market, Order, backtest
from floorpost.examples.execution import EvenExecution
from floorpost.examples.market_maker import MarketMaker

DOCS = Path(__file__).parents[3] / "docs"
LATENCY = timedelta(milliseconds=5)


class BidOnce(Bot):
    tick = timedelta(minutes=15)
    bid: Order

    def on_tick(self) -> None:
        if self.floor.now.time() == time(9, 45):
            self.bid = self.floor.order("QQZ", "buy", 400, Decimal("20.01"))
            self.entered()

    def entered(self) -> None:
        pass


def test_a_bot_hears_of_a_fill_and_a_quote_one_latency_after_each(made_up_day: Path) -> None:
    heard: list[tuple[str, object]] = []

    class Listener(BidOnce):
        def on_fill(self, fill: Fill) -> None:
            held = (fill.price, self.floor.positions["QQZ"], self.bid.filled, self.bid.state)
            heard.append((str(self.floor.now.time()), held))

        def on_quote(self, market: Market) -> None:
            heard.append((str(self.floor.now.time()), market.bid))

    result = backtest(Listener(), Day(made_up_day, latency=LATENCY))
    assert heard[-4:-1] == [
        ("09:45:00.010000", Decimal("20.01")),
        ("10:00:00.128456", (Decimal("20.01"), 300, 300, "open")),
        ("10:02:00.005000", Decimal("20.02")),
    ]
    assert result.fills[0].time == datetime(2019, 3, 14, 10, 0, 0, 123456)


def test_results_load_into_pandas_with_exact_money(made_up_day: Path) -> None:
    result = backtest(BidOnce(), Day(made_up_day))
    fills = pd.DataFrame(result.fills)
    assert (fills.price * fills.qty + fills.fee).sum() == Decimal("6002.64")
    assert pd.DataFrame(result.verdict.by_type).fill_rate[0] == Decimal("0.75")
    assert pd.DataFrame([result.row()]).spread[0] == Decimal("6.00")


def test_an_order_is_cancelled_before_it_has_an_id_even_by_a_bot_that_stops(
    made_up_day: Path,
) -> None:
    class Regrets(BidOnce):
        def entered(self) -> None:
            self.floor.cancel(self.bid)
            self.floor.stop()

    bot = Regrets()
    result = backtest(bot, Day(made_up_day, latency=LATENCY))
    assert (bot.bid.state, result.fills, result.rejections) == ("cancelled", [], [])


def test_a_replace_and_a_rejection_show_on_their_orders(made_up_day: Path) -> None:
    class Amends(BidOnce):
        def on_fill(self, fill: Fill) -> None:
            self.floor.replace(self.bid, qty=1_000, price=Decimal("19.5"))
            self.bad = self.floor.order("QQZ", "buy", 100, Decimal("20.001"))

    bot = Amends()
    (rejection,) = backtest(bot, Day(made_up_day)).rejections
    assert (bot.bid.qty, bot.bid.filled, bot.bid.price) == (1_000, 300, Decimal("19.50"))
    assert (bot.bad.state, rejection.request["ref"]) == ("rejected", bot.bad.ref)


def test_more_orders_at_once_than_a_pipe_holds_do_not_hang(made_up_day: Path) -> None:
    class Floods(BidOnce):
        def entered(self) -> None:
            self.all = [self.floor.order("QQZ", "buy", 100, Decimal(19)) for _ in range(3_000)]

    bot = Floods()
    backtest(bot, Day(made_up_day))
    assert {order.state for order in bot.all} == {"cancelled"}


def test_faults_say_what_is_wrong(made_up_day: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    class Floats(BidOnce):
        def entered(self) -> None:
            self.floor.order("QQZ", "buy", 100, 20.01)

    with pytest.raises(TypeError, match="float"):
        backtest(Floats(), Day(made_up_day))
    with pytest.raises(FloorError, match="did you mean `ACME`"):
        backtest(Bot(), Day(symbols="ACNE"))
    monkeypatch.setenv("FLOORPOST_PROGRAM", str(made_up_day.parent / "absent"))
    with pytest.raises(FloorError, match="FLOORPOST_PROGRAM"):
        backtest(Bot())


def test_the_market_maker_repeats_exactly_never_takes_and_keeps_to_its_limit() -> None:
    day = Day(symbols="ACME", role="dmm", latency=LATENCY)
    result = backtest(MarketMaker(requote_seconds=10), day)
    assert result == backtest(MarketMaker(requote_seconds=10), day)

    total, fills = result.verdict.total, pd.DataFrame(result.fills)
    assert total.spread + total.adverse_selection + total.inventory - total.fees == total.net
    assert (total.fees, total.filled) == (fills.fee.sum(), fills.qty.sum())
    assert total.net == Decimal(result.report["net"])
    quoted = fills[fills.order_id != 0]
    assert len(quoted) > 20 and not quoted.took.any()


def test_the_execution_algorithm_fills_customers_and_never_breaks_their_terms() -> None:
    result = backtest(EvenExecution(), Day(symbols=["ACME"], role="broker"))
    customers = result.report["customer_orders"]
    assert any(customer["state"] == "filled" for customer in customers)
    assert sum(customer["filled"] for customer in customers) == result.verdict.total.filled
    assert not [it for it in result.rejections if it.reason.startswith("parent_")]


def test_one_command_prints_the_three_roles_side_by_side(made_up_day: Path) -> None:
    bot = "floorpost.examples.market_maker:MarketMaker"
    command = [sys.executable, "-m", "floorpost", "compare", bot, made_up_day]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    assert lines[0].split() == ["member", "broker", "dmm"]
    assert lines[2].split()[0] == "shares" and len(lines[2].split()) == 4


def test_the_manuals_first_example_runs(capsys: pytest.CaptureFixture[str]) -> None:
    manual = (DOCS / "python.md").read_text()
    exec(manual.split("```python\n")[1].split("```")[0], {})
    assert "ACME" in capsys.readouterr().out


def test_what_a_backtest_sends_fits_the_published_schema(made_up_day: Path) -> None:
    heard = []

    class Listener(BidOnce):
        def on_message(self, message: dict) -> None:
            heard.append(message)

        def on_fill(self, fill: Fill) -> None:
            self.floor.request("verdict")

    backtest(Listener(), Day(made_up_day))
    assert {"fill", "verdict", "report"} <= {message["type"] for message in heard}
    schema = json.loads((DOCS / "protocol.schema.json").read_text())
    validator = jsonschema.Draft202012Validator({**schema, "anyOf": schema["anyOf"][1:]})
    for message in heard:
        validator.validate(message)
