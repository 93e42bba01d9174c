"""Converts one symbol's day of Databento MBO from CSV to DBN with Databento's own package.

Usage: to_dbn.py MBO.csv OUT.dbn
"""

import csv
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import databento_dbn as dbn


def nanos(stamp: str) -> int:
    seconds, fraction = stamp.removesuffix("Z").split(".")
    return int(datetime.fromisoformat(seconds + "+00:00").timestamp()) * 10**9 + int(fraction)


def record(row: dict[str, str]) -> dbn.MBOMsg:
    return dbn.MBOMsg(
        publisher_id=int(row["publisher_id"]),
        instrument_id=int(row["instrument_id"]),
        ts_event=nanos(row["ts_event"]),
        ts_recv=nanos(row["ts_recv"]),
        order_id=int(row["order_id"]),
        price=int(Decimal(row["price"]) * 10**9) if row["price"] else dbn.UNDEF_PRICE,
        size=int(row["size"]),
        action=dbn.Action(row["action"]),
        side=dbn.Side(row["side"]),
        flags=int(row["flags"]),
    )


def metadata(first: dict[str, str]) -> dbn.Metadata:
    day = date.fromisoformat(first["ts_recv"][:10])
    interval = SimpleNamespace(
        start_date=day, end_date=day + timedelta(days=1), symbol=first["instrument_id"]
    )
    return dbn.Metadata(
        dataset="XNAS.ITCH",
        start=nanos(first["ts_recv"]),
        stype_in=dbn.SType.RAW_SYMBOL,
        stype_out=dbn.SType.INSTRUMENT_ID,
        schema=dbn.Schema.MBO,
        symbols=[first["symbol"]],
        mappings=[SimpleNamespace(raw_symbol=first["symbol"], intervals=[interval])],
    )


source, target = map(Path, sys.argv[1:])
rows = list(csv.DictReader(source.read_text(encoding="utf-8").splitlines()))
target.write_bytes(metadata(rows[0]).encode() + b"".join(bytes(record(row)) for row in rows))
