"""Runs a bot against `floorpost backtest`, for one day or for many."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date as Date
from datetime import timedelta
from itertools import product
from typing import Any, Literal

from ._bot import Bot
from ._floor import FloorError
from ._pipes import Pipes
from ._results import Result
from ._session import Session

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Day:
    """The options of `floorpost backtest`. With no paths the crowd is played."""

    paths: Path | Sequence[Path] = ()
    date: Date | str | None = None
    symbols: str | Sequence[str] = ()
    role: Literal["dmm", "broker", "member"] = "member"
    seed: int = 1
    latency: timedelta = timedelta(0)
    allocation: Literal["parity", "time"] = "parity"
    fees: Path | None = None
    data_dir: Path | None = None
    """Keeps the day in this folder, for `floorpost export`."""
    options: Sequence[str] = ()
    """Any other arguments, such as `["--date-order", "dmy"]`."""

    def _command(self) -> list[str]:
        values = {
            "role": self.role,
            "seed": self.seed,
            "latency": f"{self.latency // timedelta(microseconds=1)}us",
            "allocation": self.allocation,
            "date": self.date,
            "symbols": self.symbols if isinstance(self.symbols, str) else ",".join(self.symbols),
            "fees": self.fees,
            "data-dir": self.data_dir,
        }
        flags = [f"--{name}={value}" for name, value in values.items() if value not in (None, "")]
        paths = [self.paths] if isinstance(self.paths, str | os.PathLike) else self.paths
        program = os.environ.get("FLOORPOST_PROGRAM", "floorpost")
        return [program, "backtest", *flags, *self.options, "--", *(os.fspath(it) for it in paths)]


def backtest(bot: Bot, day: Day | None = None) -> Result:
    """Plays the day to its close, with `floorpost` or the program named in FLOORPOST_PROGRAM."""
    day, session = day or Day(), Session(bot)
    command, pipe = day._command(), subprocess.PIPE
    with tempfile.TemporaryFile() as notes:
        try:
            program = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=notes)
        except OSError as error:
            raise FloorError(
                f"cannot run {command[0]}, which FLOORPOST_PROGRAM may name: {error}"
            ) from None
        # It ends by itself when its pipes are closed, which also happens if the bot raises.
        with suppress(BrokenPipeError), program:
            assert program.stdin and program.stdout
            Pipes(session, program.stdin, program.stdout, day.latency).play()
        notes.seek(0)
        said = notes.read().decode(errors="replace")
    if program.wait() != 0 or session.report is None:
        raise FloorError(said.strip() or f"{command[0]} ended with status {program.returncode}")
    sys.stderr.write(said)
    return replace(session.result(), labels=asdict(day))


def grid(day: Day | None = None, **choices: Iterable[Any]) -> list[Day]:
    """The day with each combination of these fields: `grid(seed=range(20), role=["dmm"])`."""
    combinations = (
        dict(zip(choices, values, strict=True)) for values in product(*choices.values())
    )
    return [replace(day or Day(), **fields) for fields in combinations]


def backtest_many(
    make_bot: Callable[..., Bot],
    days: Iterable[Day],
    parameters: Iterable[Mapping[str, Any]] = ({},),
    executor: Executor | None = None,
) -> list[Result]:
    """Backtests `make_bot(**each)` for each of the parameters on each day, and keeps that order.

    Without an executor they run one after another.
    """
    runs = list(product(days, parameters))
    if executor is None:
        return [_run(make_bot, *run) for run in runs]
    futures = [executor.submit(_run, make_bot, *run) for run in runs]
    try:
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _run(make_bot: Callable[..., Bot], day: Day, parameters: Mapping[str, Any]) -> Result:
    result = backtest(make_bot(**parameters), day)
    return replace(result, labels={**result.labels, **parameters})
