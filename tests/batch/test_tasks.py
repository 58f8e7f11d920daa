import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

import okun
from okun import batch


def reciprocal(number):
    time.sleep(number % 3 / 1000)
    return 1 / number


@given(st.lists(st.integers(-5, 5), max_size=12), st.integers(1, 4))
def test_any_executor_gives_the_same_results_and_failures_in_order(numbers, workers):
    groups, told = {str(place): number for place, number in enumerate(numbers)}, []
    with ThreadPoolExecutor(workers) as pool:
        found = batch.run(reciprocal, groups, pool, lambda *progress: told.append(progress))
    assert list(found.results.items()) == [(group, 1 / number) for group, number in groups.items() if number]
    assert list(found.failures) == [group for group, number in groups.items() if not number]
    assert told == [(done, len(numbers)) for done in range(len(numbers) + 1)]


def test_tasks_have_one_thread_and_the_caller_keeps_its_own():
    def threads(_):
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    before = threads(None)
    assert set(batch.each(threads, [0])[0]) == {1}
    with ThreadPoolExecutor(4) as pool:
        batch.each(reciprocal, range(1, 40), pool)
    assert threads(None)[: len(before)] == before


def test_groups_from_python_are_ranked_and_charted():
    data, fit = okun.read_panel("example:economies"), partial(okun.gap, gdp="gdp", methods=())
    with ThreadPoolExecutor(2) as pool:
        result = okun.fit_groups(fit, data, "country", executor=pool)
    each = pd.Series({name: fit(rows.drop(columns="country")).gap.iloc[-1] for name, rows in data.groupby("country")})
    assert result.tables["ranking"].set_index("country")["gap"].to_dict() == pytest.approx(each.to_dict())
    assert list(result.tables["ranking"]["country"]) == list(each.sort_values(ascending=False).index)
    assert [axes.get_title("left") for axes in result.plot().axes] == list(data["country"].unique())
