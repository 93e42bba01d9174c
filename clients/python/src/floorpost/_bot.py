"""The class that a bot extends."""

from collections.abc import Sequence
from datetime import timedelta

from ._floor import Floor
from ._messages import Fill, Market, Message, Rejection


class Bot:
    """Override the callbacks that you need. An instance is good for one run."""

    floor: Floor
    """It is set before `on_start`."""
    tick = timedelta(seconds=1)
    """How often `on_tick` is called, in the floor's time."""
    topics: Sequence[str] = ("market",)
    """What the client subscribes to, in each of `floor.symbols`."""

    def on_start(self) -> None:
        """Once, before any market data. `floor.symbols` may be narrowed here."""

    def on_tick(self) -> None:
        """At each multiple of `tick`."""

    def on_quote(self, market: Market) -> None:
        """A price of the national quote has changed."""

    def on_fill(self, fill: Fill) -> None:
        """Once for each fill, those made while a connection was down too."""

    def on_reject(self, rejection: Rejection) -> None:
        """A request had no effect."""

    def on_message(self, message: Message) -> None:
        """Every message as it was sent, for what has no callback, such as `depth` and `tape`."""
