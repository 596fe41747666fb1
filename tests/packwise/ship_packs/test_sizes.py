from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packwise.ship_packs import NoCommonPackError, _sizes, best_sizes, group_packs, leave_one_out

# Pereira (2016), table 5.1: five SKUs' yearly costs in packs of 1 to 20.
PUBLISHED = """
5394 2769 1895 1470 1211 1025 910 817 744 700 635 601 608 576 552 529 506 531 524 509
4175 2381 1786 1490 1313 1189 1104 1045 997 965 927 963 943 913 896 890 953 942 945 942
6826 3828 3125 2862 2584 2505 2406 2421 2327 2341 2353 2377 2375 2400 2427 2457 2475 2635 2657 2684
3408 1983 1511 1269 1133 1044 974 918 893 858 838 866 854 827 813 804 869 862 856 844
1548 910 669 566 531 517 521 516 542 563 591 614 664 712 751 788 858 929 1007 1085
"""


def test_table_5_1_of_pereira():
    rows = np.array(PUBLISHED.split(), float).reshape(5, 20)
    costs = pd.DataFrame(rows, list("ABCDE"), range(1, 21))
    one, two, any_number = (best_sizes(costs, sizes) for sizes in (1, 2, 20))
    assert (one.packs, one.cost, one.unconstrained_cost) == ((11,), 5344, 5043)
    assert (two.packs, two.cost, any_number.cost) == ((9, 16), 5092, 5043)
    assert two.assignments.to_dict() == {"A": 16, "B": 16, "C": 9, "D": 16, "E": 9}


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(5, 9), st.integers(1, 4))
def test_every_search_for_sizes_equals_full_enumeration(seed, skus, sizes, count):
    random = np.random.default_rng(seed)
    costs = random.integers(0, 50, (skus, sizes)).astype(float)
    costs[random.random(costs.shape) < random.choice([0, 0.3, 0.6])] = np.inf
    costs[np.arange(skus), random.integers(sizes, size=skus)] = 25

    def cost_of(columns):
        return np.inf if columns is None else sum(min(row[list(columns)]) for row in costs)

    least = min(map(cost_of, combinations(range(sizes), count)))
    assert cost_of(_sizes.by_enumeration(costs, count)) == least
    assert cost_of(_sizes.by_programming(costs, count)) == least
    table = pd.DataFrame(costs).replace(np.inf, np.nan)
    if least < np.inf:
        found = best_sizes(table, count)
        assert found.cost == cost_of(found.packs) == least
        assert len(found.packs) <= count
    else:
        with pytest.raises(NoCommonPackError):
            best_sizes(table, count)


def test_the_skus_with_no_pack_in_common_are_named():
    costs = pd.DataFrame({6: {"A": 1, "ANY": 1}, 8: {"B": 1, "ANY": 1}})
    with pytest.raises(NoCommonPackError) as error:
        best_sizes(costs)
    assert error.value.skus == ["A", "B"]


def test_a_group_takes_the_sales_weighted_mean_and_each_sku_is_tested_on_the_rest():
    known = pd.DataFrame(
        [("Tea", 4, 100), ("Tea", 12, 300), ("Tea", 10, 100), ("Jam", 6, 50), (None, 9, 9)],
        columns=["category", "optimal_pack", "yearly_units"],
    )
    tea = group_packs(known, "category").loc["Tea"].to_dict()
    deviation = ((100 * 36 + 300 * 4) / 500) ** 0.5
    assert tea == pytest.approx(
        {"pack": 10, "mean": 10, "deviation": deviation, "smallest": 4, "largest": 12, "skus": 3}
    )
    # 4600 ÷ 400 = 11.5, 1400 ÷ 200 = 7 and 4000 ÷ 400 = 10.
    assert leave_one_out(known, "category").fillna(0).tolist() == [12, 7, 10, 0, 0]
