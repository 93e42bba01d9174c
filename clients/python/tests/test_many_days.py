"""Days, seeds and parameters, mapped through executors."""

from concurrent.futures import Executor, ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from floorpost import Day, FloorError, Result, backtest_many, grid
from floorpost.examples.execution import EvenExecution


def sweep(executor: Executor | None) -> list[Result]:
    days = grid(Day(symbols="ACME", role="broker"), seed=[1, 2])
    return backtest_many(EvenExecution, days, [{"minutes": 2}, {"minutes": 30}], executor)


@pytest.fixture(scope="module")
def one_by_one() -> list[Result]:
    return sweep(None)


def test_each_row_is_labelled_and_differs(one_by_one: list[Result]) -> None:
    table = pd.DataFrame(result.row() for result in one_by_one)
    assert table[["seed", "minutes"]].to_numpy().tolist() == [[1, 2], [1, 30], [2, 2], [2, 30]]
    assert table.net.nunique() == 4


def test_processes_give_the_same_results_and_pass_faults_on(one_by_one: list[Result]) -> None:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert sweep(pool) == one_by_one
        with pytest.raises(FloorError, match="nowhere"):
            backtest_many(EvenExecution, [Day("nowhere")], executor=pool)


def test_a_dask_cluster_gives_the_same_results(one_by_one: list[Result]) -> None:
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster,
        Client(cluster) as client,
    ):
        assert sweep(client.get_executor()) == one_by_one
