"""A small floorpost bot: it bids for a round lot, cancels the bid, then buys at the offer.

    pip install websockets
    FLOORPOST_TOKEN=$(floorpost seat add bot --role member) python bot.py ws://127.0.0.1:7311

For wss:// with a certificate of your own, name it in SSL_CERT_FILE.
"""

import json
import os
import sys
from itertools import count

from websockets.sync.client import connect


class Floor:
    def __init__(self, socket, token):
        self.socket = socket
        self.depth = {}
        socket.send(json.dumps({"type": "hello", "version": 1, "token": token}))
        print("seated as", self.wait("welcome")["seat"])
        self.snapshot = self.wait("snapshot")
        self.refs = (f"{self.snapshot['link']}-{n}" for n in count(1))

    def wait(self, *types):
        """Reads up to the next message of one of these types, keeping depth and printing fills."""
        while True:
            message = json.loads(self.socket.recv(timeout=5))  # a heartbeat comes every second
            if message["type"] == "goodbye":
                sys.exit(f"goodbye: {message['text']}")
            if message["type"] == "depth":
                self.depth[message["symbol"]] = message
            if message["type"] == "fill":
                print("filled {side} {qty} {symbol} at {price}, {how} ({rule})".format(**message))
            if message["type"] in types:
                return message

    def ask(self, type, **fields):
        """Sends one request and returns its answer."""
        self.socket.send(json.dumps({"type": type, "ref": next(self.refs), **fields}))
        answer = self.wait("accepted", "rejected")
        if answer["type"] == "rejected":
            print(f"{type} rejected: {answer['text']}")
        return answer

    def best(self, symbol, side):
        while not self.depth.get(symbol, {}).get(side):
            self.wait("depth")
        return self.depth[symbol][side][0]["price"]


def main(url):
    with connect(url, max_size=None) as socket:
        floor = Floor(socket, os.environ["FLOORPOST_TOKEN"])
        symbol, lot = (floor.snapshot["symbols"][0][key] for key in ("symbol", "lot"))
        floor.ask("subscribe", symbols=[symbol], topics=["depth"])

        bid = floor.ask("order", symbol=symbol, side="buy", qty=lot, price=floor.best(symbol, "bids"))
        if bid["type"] == "accepted" and floor.ask("cancel", id=bid["id"])["type"] == "accepted":
            print("cancelled order", bid["id"])

        offer = floor.best(symbol, "offers")
        take = floor.ask("order", symbol=symbol, side="buy", qty=lot, price=offer, words=["ioc"])
        while take["type"] == "accepted" and floor.wait("ended")["id"] != take["id"]:
            pass
        floor.ask("cancel_all")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:7311")
