"""`python -m floorpost compare`: one bot as a member, a broker and a DMM, side by side."""

import argparse
import pkgutil
import runpy
import sys
from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal

from . import Bot, Day, Figures, FloorError, backtest_many, grid

ROLES = ("member", "broker", "dmm")
DOLLARS = ("spread", "adverse_selection", "inventory", "fees", "net")
MARKOUTS = ("markout_1s", "markout_10s", "markout_60s")


def load(name: str) -> Callable[..., Bot]:
    source, _, attribute = name.rpartition(":")
    try:
        is_file = source.endswith(".py")
        found = runpy.run_path(source)[attribute] if is_file else pkgutil.resolve_name(name)
    except (ImportError, OSError, AttributeError, KeyError, ValueError) as error:
        raise argparse.ArgumentTypeError(f"cannot load {name}: {error!r}") from None
    if not (isinstance(found, type) and issubclass(found, Bot)):
        raise argparse.ArgumentTypeError(f"{name} is no subclass of Bot")
    return found


def column(days: Sequence[Figures]) -> dict[str, str]:
    """One role's days, added up."""

    def total(field: str) -> Decimal | None:
        values = [getattr(day, field) for day in days]
        return None if None in values else Decimal(sum(values))

    def ratio(part: Decimal | None, whole: Decimal | None) -> str:
        return f"{100 * part / whole:.2f}" if part is not None and whole else "-"

    cells = {"fills": f"{total('fills'):,}", "shares": f"{total('filled'):,}"}
    cells["fill rate, %"] = ratio(total("filled"), total("entered"))
    for field in DOLLARS:
        dollars = total(field)
        cells[f"{field.replace('_', ' ')}, $"] = "-" if dollars is None else f"{dollars:,.2f}"
    for field in MARKOUTS:
        cells[f"{field.replace('_', ' ')}, cents a share"] = ratio(total(field), total("filled"))
    return cells


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m floorpost")
    compare = parser.add_subparsers(required=True, metavar="compare").add_parser(
        "compare", help="run a bot as a member, a broker and a DMM, and print the three verdicts"
    )
    add = compare.add_argument
    add("bot", type=load, help="FILE.py:CLASS or MODULE:CLASS")
    add("paths", nargs="*", metavar="PATH", help="recorded data; without it, the crowd")
    add("--date", action="append", help="repeat it to add days up")
    add("--seed", action="append", type=int, help="repeat it to add days up")
    add("--symbols", default="", help="with commas between them")
    add("--latency-ms", type=float, default=0, metavar="MS", help="the delay each way")
    add("--allocation", choices=["parity", "time"], default="parity")
    add("--setter", choices=["full", "fifteen"], default="full")
    add("--fees", metavar="FILE", help="a floor file with a [fees] table")
    return parser


def main() -> int:
    args = parser().parse_args()
    latency = timedelta(milliseconds=args.latency_ms)
    day = Day(
        args.paths,
        symbols=args.symbols,
        latency=latency,
        allocation=args.allocation,
        fees=args.fees,
        options=["--setter", args.setter],
    )
    days = grid(day, role=ROLES, date=args.date or [None], seed=args.seed or [day.seed])
    try:
        results = backtest_many(args.bot, days)
    except FloorError as error:
        print(error, file=sys.stderr)
        return 2
    columns = [column([it.verdict.total for it in results if it.role == role]) for role in ROLES]
    print(f"{'':27}" + "".join(f"{role:>14}" for role in ROLES))
    for label in columns[0]:
        print(f"{label:27}" + "".join(f"{cells[label]:>14}" for cells in columns))
    return 0


if __name__ == "__main__":
    sys.exit(main())
