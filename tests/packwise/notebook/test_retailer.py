import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

from packwise import Retailer
from packwise.notebook import retailer
from packwise.studies.registry import STUDIES
from tests.support.frames import generated_chain, small_settings


def skus(**changes):
    return pd.DataFrame({"sku": ["A", "B"], "unit_cost": [1.0, 2.0], "pack": [6, 12]} | changes)


def sales(**changes):
    dates = pd.date_range("2024-01-01", periods=70)
    return pd.DataFrame({"sku": "A", "store": "S", "date": dates, "units": 2} | changes)


def test_every_study_runs_without_the_app_or_a_home(tmp_path):
    frames, home = tmp_path / "frames", tmp_path / "home"
    settings = {name: small_settings(study) for name, study in STUDIES.items()}
    pd.to_pickle((generated_chain(), settings), frames)
    code = f"""
import os, sys
os.environ["PACKWISE_HOME"] = {str(home)!r}
import pandas as pd
from packwise import Retailer
tables, settings = pd.read_pickle({str(frames)!r})
for name in settings:
    Retailer(**tables).run(name, **settings[name])
print(sorted({{"app", "sqlalchemy", "fastapi"}} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
    assert not home.exists()


def test_the_callers_frames_are_neither_changed_nor_shared():
    frames = generated_chain()
    chain = Retailer(**frames)
    before = chain.run("ship-packs")
    for name, frame in generated_chain().items():
        pd.testing.assert_frame_equal(frames[name], frame)
    frames["skus"].loc[:, "pack"], frames["sales"].loc[:, "units"] = 1, 0
    assert chain.run("ship-packs").summary == before.summary


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"skus": skus(pack=[6, 2.5])}, r'"skus".*\nRow 2, column "pack": "2.5" is not a whole'),
        ({"skus": skus(sku=[None, "B"])}, 'Row 1, column "sku": is empty'),
        ({"skus": skus(unit_cost=[1, np.inf])}, 'Row 2, column "unit_cost": "inf" is not a number'),
        ({"skus": skus(sku="A")}, 'Row 1, column "unit_cost": A has "1" here, but "2" in row 2'),
        ({"sales": sales(date=["soon"] * 70)}, r'(?s)"sales".*"soon" is not a date.*and 50 more'),
        ({"sales": sales().rename(columns={"units": "unit"})}, 'units: .*Did you mean "unit"'),
        ({"sales": [1]}, "must be a DataFrame, not list"),
        ({"costs": [1]}, "costs: Input should be a valid dictionary"),
        ({"sale": sales()}, 'Did you mean "sales"'),
        ({"costs": {"pick_cost": 1}}, 'Did you mean "picking_cost"'),
        ({"costs": {"picking_cost": -1}}, "picking_cost: must be at least 0"),
        ({"components": {"Toys": ["picking"]}}, 'No SKU is in the department "Toys"'),
    ],
)
def test_a_faulty_input_is_refused_by_its_place_and_cause(tables, message):
    with pytest.raises(ValueError, match=message):
        Retailer(**tables)


def test_an_unknown_study_or_setting_gets_the_nearest_name():
    chain = Retailer(skus=skus(), sales=sales())
    with pytest.raises(ValueError, match='Did you mean "ship-packs"'):
        chain.run("ship_pack")
    with pytest.raises(ValueError, match='Did you mean "supplier"'):
        chain.run("ship-packs", suplier="X")


@pytest.mark.parametrize(
    "changes",
    [
        {"date": [f"{day:%Y-%m-%d}" for day in sales()["date"]]},
        {"date": [date(day.year, day.month, day.day) for day in sales()["date"]]},
        {"date": sales()["date"].dt.tz_localize("Asia/Tokyo")},
        {"date": sales()["date"] + pd.Timedelta(hours=14)},
        {"units": pd.array([2] * 70, "Int8"), "sku": pd.Categorical(["A"] * 70), "store": 7},
        {"units": np.float32(2), "store": 7.0},
    ],
)
def test_columns_of_any_usual_type_give_the_same_sales(changes):
    result = Retailer(skus=skus(allowed_packs=[[6, 12], None]), sales=sales(**changes)).run(
        "ship-packs"
    )
    assert (result.summary["start"], result.summary["end"]) == ("2024-01-01", "2024-03-10")
    assert result.tables["weekly_sales"]["units"].tolist() == [14] * 10


def test_how_the_frames_were_read_is_said(caplog):
    stores, weeks = pd.DataFrame({"store": ["s"]}), sales()[::7]
    chain = Retailer(skus=skus(shelf_life=5), sales=pd.concat([weeks, weeks]), stores=stores)
    assert chain.run("ship-packs").summary["end"] == "2024-03-10"
    assert caplog.messages == chain.notes
    for text in (
        'mean "shelf_life_days"',
        "weekly figures",
        "20 lines add up to 10",
        "details: S.",
    ):
        assert text in caplog.text


def test_fields_may_be_in_the_index_and_settings_may_be_arrays():
    chain = Retailer(skus=skus().set_index("sku"), sales=sales().set_index(["date", "store"]))
    for codes in (skus()["sku"][:1], skus()["sku"].unique()[:1], ("A",)):
        summary = chain.run("ship-packs", skus=codes, weeks=np.int64(9)).summary
        assert (summary["skus_costed"], summary["skus_skipped"]) == (1, 0)


def test_a_result_shows_its_headline_and_tables_as_text_and_a_long_run_its_progress(
    monkeypatch, capsys
):
    chain = Retailer(skus=skus(name="<b>Bold</b>"), sales=sales())
    result = chain.run("ship-packs")
    assert result.headline in repr(result)
    assert "recommendations: 1 rows" in result._repr_html_()
    assert "&lt;b&gt;Bold" in result._repr_html_()
    monkeypatch.setattr(retailer, "_QUIET_SECONDS", 0)
    chain.run("ship-packs")
    assert "Ship packs:" in capsys.readouterr().err
