"""By price and time, a member's resting orders fill as they do in hftbacktest."""

import os
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from peer import AAPL_HOUR, SHARES, Probe, micros, read_messages, run_floorpost, run_hftbacktest

DATA = os.environ.get("FLOORPOST_TEST_DATA", "")
pytestmark = pytest.mark.skipif(not DATA, reason="needs recorded data in FLOORPOST_TEST_DATA")


def why_sooner(probe: Probe, rows: pd.DataFrame, added: set[int], met: set[int]) -> str | None:
    """Why one of the rows of that moment fills the order here, though not in hftbacktest.

    `added` has the ids of the file's orders, and `met` those that traded with ours as they arrived.
    """
    side = 1 if probe.buys else -1
    for row in rows.itertuples():
        behind = side * (100 * probe.cents - row.price)
        if row.kind == 5 and behind >= 0:
            return f"a hidden trade on {'its' if row.side == side else 'the other'} side"
        if row.kind == 4 and row.side == side and behind > 0:
            return "a trade at a worse price" if row.id in added else "an order older than the file"
        if row.kind == 4 and row.side == side and behind == 0 and row.id in met:
            return "the order ahead had traded with ours"
    return None


def compare(path: Path, theirs: dict[Probe, int | None], seconds: int) -> Counter[str]:
    """Counts the outcomes, and fails at a difference that has no known reason."""
    rows, ours = read_messages(path), run_floorpost(path, list(theirs), seconds)
    added, moments = set(rows.id[rows.kind == 1]), rows.groupby(rows.nanos // 1_000)
    traded = {micros(fill.time) for fills in ours.values() for fill in fills}
    met = set(rows.id[(rows.kind == 1) & (rows.nanos // 1_000).isin(traded)])
    outcomes: Counter[str] = Counter()
    for probe, their_time in theirs.items():
        our_time = min((micros(fill.time) for fill in ours[probe]), default=None)
        shares = sum(fill.qty for fill in ours[probe])
        if our_time == their_time:
            outcomes[{0: "neither", SHARES: "the same"}.get(shares, "the same, in part")] += 1
            continue
        assert our_time and our_time < (their_time or our_time + 1), f"{probe} is late"
        reason = why_sooner(probe, moments.get_group(our_time), added, met)
        assert reason, f"{probe} filled at {our_time}, and in hftbacktest at {their_time}"
        outcomes[reason] += 1
    print(f"\nevery {seconds} s, {len(theirs)} orders: {dict(outcomes)}")
    return outcomes


@pytest.mark.parametrize("seconds", [3, 10, 60])
def test_each_order_fills_at_the_same_moment_or_for_a_known_reason(seconds: int) -> None:
    path = Path(DATA, AAPL_HOUR)
    outcomes = compare(path, run_hftbacktest(path, seconds), seconds)
    assert outcomes["the same"] > 10 and outcomes["neither"] > 10


@pytest.mark.parametrize("seconds", [3, 10, 60])
def test_without_the_two_main_reasons_they_agree(seconds: int, tmp_path: Path) -> None:
    whole = Path(DATA, AAPL_HOUR)
    shown = tmp_path / whole.name
    lines = whole.read_text().splitlines(keepends=True)
    shown.write_text("".join(line for line in lines if line.split(",")[1] != "5"))
    probes = list(run_hftbacktest(shown, seconds))
    outcomes = compare(shown, run_hftbacktest(shown, seconds, probes), seconds)
    agreed = outcomes["neither"] + outcomes["the same"] + outcomes["the same, in part"]
    assert agreed >= 0.99 * len(probes)
