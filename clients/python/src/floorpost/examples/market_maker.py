"""A market maker that joins the national best bid and offer, and has no view of its own."""

from datetime import datetime, time, timedelta
from decimal import Decimal

from floorpost import Bot, Order


class MarketMaker(Bot):
    """Keeps `lots` round lots on each side, while its position stays within `most_lots`."""

    def __init__(self, lots: int = 1, most_lots: int = 5, requote_seconds: float = 1) -> None:
        self.lots, self.most_lots = lots, most_lots
        self.requote = timedelta(seconds=requote_seconds)
        self.next_requote = datetime.min

    def on_tick(self) -> None:
        # Quotes that are still there at the bell would join the closing auction.
        if self.floor.now.time() >= time(15, 55):
            self.floor.cancel_all()
            self.floor.stop()
        elif self.floor.now >= self.next_requote:
            self.next_requote = self.floor.now + self.requote
            for symbol in self.floor.markets:
                self.quote(symbol)

    def quote(self, symbol: str) -> None:
        market, held = self.floor.markets[symbol], self.floor.positions[symbol]
        size, most = self.lots * market.lot, self.most_lots * market.lot
        bid, offer = market.bid, market.offer
        is_orderly = market.is_open and bid is not None and offer is not None and bid < offer
        orders = self.floor.orders(symbol)
        bids = [order for order in orders if order.side == "buy"]
        offers = [order for order in orders if order.side != "buy"]
        # An ALO Order never takes, even if the market has moved while it was on its way.
        if self.needs_order(bids, bid if is_orderly else None) and held + size <= most:
            self.floor.order(symbol, "buy", size, bid, words=["alo"])
        if self.needs_order(offers, offer if is_orderly else None) and size - held <= most:
            self.floor.order(
                symbol, "sell" if held >= size else "short", size, offer, words=["alo"]
            )

    def needs_order(self, orders: list[Order], price: Decimal | None) -> bool:
        """Cancels those at another price. One at this price is left, to keep its place."""
        for order in orders:
            if order.price != price:
                self.floor.cancel(order)
        return price is not None and all(order.cancelling for order in orders)
