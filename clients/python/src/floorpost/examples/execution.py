"""A broker's algorithm, which works each customer order evenly over some minutes."""

from datetime import timedelta

from floorpost import Bot, CustomerOrder, Market


class EvenExecution(Bot):
    """Rests a slice at the near quote, and takes the far one whenever it falls behind schedule."""

    tick = timedelta(seconds=5)

    def __init__(self, minutes: float = 10, slices: int = 10) -> None:
        self.duration, self.slices = timedelta(minutes=minutes), slices

    def on_tick(self) -> None:
        for customer in self.floor.customer_orders.values():
            market = self.floor.markets.get(customer.symbol)
            if market and market.is_open:
                self.work(customer, market)

    def work(self, customer: CustomerOrder, market: Market) -> None:
        if market.bid is None or market.offer is None:
            return
        if customer.side == "buy":
            near, far = min(market.bid, customer.limit), min(market.offer, customer.limit)
        else:
            near, far = max(market.offer, customer.limit), max(market.bid, customer.limit)
        elapsed = min(self.floor.now - customer.arrived, self.duration)
        behind = customer.qty * elapsed // self.duration - customer.filled
        one_slice = max(customer.qty // self.slices // market.lot, 1) * market.lot
        must_take = far != near and behind >= min(one_slice, customer.qty - customer.filled)

        # One child at a time, so that a fill on its way can never take the order past its size.
        children = [it for it in self.floor.orders(customer.symbol) if it.parent == customer.id]
        for child in children:
            if must_take or child.price != near:
                self.floor.cancel(child)
        if children:
            return
        qty = min(one_slice, customer.qty - customer.filled)
        price, words = (far, ["ioc"]) if must_take else (near, [])
        self.floor.order(
            customer.symbol, customer.side, qty, price, words=words, parent=customer.id
        )
