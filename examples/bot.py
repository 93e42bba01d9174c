"""A small floorpost bot: it bids for a round lot, cancels the bid, then buys at the offer.

    pip install ./clients/python
    FLOORPOST_TOKEN=$(floorpost seat add bot --role member) python bot.py ws://127.0.0.1:7311

For wss:// with a certificate of your own, name it in SSL_CERT_FILE.
"""

import os
import sys

from floorpost import Bot, Fill, FloorError, Market, Order, Rejection, trade


class BidThenBuy(Bot):
    bid: Order | None = None
    take: Order | None = None

    def on_start(self) -> None:
        print("seated as", self.floor.seat)
        del self.floor.symbols[1:]

    def on_quote(self, market: Market) -> None:
        if self.bid is None and market.bid and market.offer:
            self.bid = self.floor.order(market.symbol, "buy", market.lot, market.bid)
            self.floor.cancel(self.bid)

    def on_message(self, message: object) -> None:
        if self.bid is None or self.bid.is_live:
            return
        market = self.floor.markets.get(self.bid.symbol)
        if self.take is None and market and market.offer:
            print(self.bid.state, "order", self.bid.id)
            self.take = self.floor.order(
                market.symbol, "buy", market.lot, market.offer, words=["ioc"]
            )
        elif self.take and not self.take.is_live:
            self.floor.stop()

    def on_fill(self, fill: Fill) -> None:
        print(f"filled {fill.side} {fill.qty} {fill.symbol} at {fill.price}, {fill.how}")

    def on_reject(self, rejection: Rejection) -> None:
        print(f"{rejection.request['type']} rejected: {rejection.text}")


if __name__ == "__main__":
    url = sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:7311"
    try:
        trade(BidThenBuy(), url, os.environ["FLOORPOST_TOKEN"])
    except FloorError as error:
        sys.exit(str(error))
