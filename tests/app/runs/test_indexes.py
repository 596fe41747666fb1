"""Queries on ranked columns, beside the same on a plain list of rows."""

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from app.database.paging import Query
from app.runs.readers import InMemory
from packwise.base.columns import Column
from packwise.studies.tables import ResultTable

COLUMNS = [Column("name", ""), Column("cost", "", "money"), Column("notes", "", "list")]
NAMES = ["Éclair", "éclair 50%", "Tea", "tea", ""]
ROWS = st.fixed_dictionaries(
    {
        "name": st.sampled_from([None, *NAMES]),
        "cost": st.none() | st.integers(-300, 300).map(float),
        "notes": st.lists(st.sampled_from(["low", "slow", "new"]), max_size=2),
    }
)
QUERIES = st.builds(
    Query,
    search=st.sampled_from(["", "ÉCL", "%", "air 5", "none"]),
    filters=st.fixed_dictionaries(
        {}, optional={"name": st.sampled_from(NAMES), "notes": st.just("low")}
    ),
    sort=st.sampled_from(["", "name", "-name", "cost", "-cost"]),
)


def slowly(rows, query):
    found = [
        at
        for at, row in enumerate(rows)
        if all(word in (row["name"] or "").lower() for word in query.search.lower().split())
        and query.filters.get("name", row["name"]) == row["name"]
        and ("notes" not in query.filters or "low" in row["notes"])
    ]
    if not (name := query.sort.lstrip("-")):
        return found
    known = [at for at in found if rows[at][name] is not None]
    known.sort(key=lambda at: rows[at][name], reverse=query.sort.startswith("-"))
    return known + [at for at in found if at not in known]


def index_of(rows):
    arrow = pa.table({each.name: [row[each.name] for row in rows] for each in COLUMNS})
    return InMemory(ResultTable("", "", COLUMNS), arrow).index


@given(st.lists(ROWS, max_size=12), QUERIES)
def test_a_query_finds_what_going_through_the_rows_does(rows, query):
    index, every = index_of(rows), np.arange(len(rows))
    assert index.sort(index.narrow(every, query), query).tolist() == slowly(rows, query)
    assert index.distinct(every, "name") == sorted({row["name"] for row in rows} - {None, ""})


def test_ranks_that_fill_their_integer_type_still_sort():
    for size in (255, 256):
        rows = [{"name": None, "cost": cost, "notes": []} for cost in (None, *range(size))]
        found = index_of(rows).sort(np.arange(size + 1), Query(sort="-cost"))
        assert found.tolist() == list(range(size, -1, -1))
