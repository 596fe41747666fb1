"""A study reads no more than it declares, and a run names what was given in vain."""

import pandas as pd
import pytest

from packwise import Retailer
from packwise.costs.parameters import CostParameters
from packwise.retail.tables import TABLES
from packwise.studies.registry import STUDIES
from tests.support.frames import generated_chain, small_settings


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_what_a_study_does_not_declare_changes_none_of_its_tables(study):
    frames, settings, reads = generated_chain(), small_settings(study), study.reads
    declared = {
        name: frames[name].filter([*TABLES[name].keys, *fields, "department"])
        for name, fields in reads.fields.items()
    }
    others = {
        name: value * 0.9
        for name, value in CostParameters().model_dump().items()
        if name not in (*reads.rates, "currency")
    }
    whole = Retailer(**frames).run(study.name, **settings)
    bare = Retailer(**declared, costs=others).run(study.name, **settings)
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(bare.tables[name], table, obj=name)


def unused(study, costs=None, **settings):
    warnings = Retailer(**generated_chain(), costs=costs).run(study, **settings).warnings
    return " ".join(each for each in warnings if each.startswith(("These rates", "These fields")))


def test_a_rate_that_changes_nothing_is_named():
    assert unused("ship-packs", {"sorting_minutes": 9}, picking_cost=0.4, currency="USD") == ""
    assert "Labour (hourly_labour_cost)" in unused("ship-packs", hourly_labour_cost=60)
    assert "hourly_labour_cost" in unused("ship-packs", {"hourly_labour_cost": 60})
    assert "hourly_labour_cost" not in unused("two-echelon", hourly_labour_cost=60, simulate=False)


def test_a_rate_counts_only_with_its_component():
    assert unused("ship-packs", order_cost=3) == ""
    assert "order_cost" in unused("ship-packs", order_cost=3, exclude_components=["ordering"])


def test_a_field_is_named_only_if_the_runs_skus_have_it():
    quick = {"shelf_life_days": 9, "replications": 2, "dc_days": [1], "sweeps": []}
    assert "skus.markdown_days" in unused("fresh", skus=["A1"], **quick)
    assert "skus.markdown_days" not in (soap := unused("fresh", skus=["B1"], **quick))
    assert "forecasts.units" in soap
