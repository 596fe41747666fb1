"""The first half of a proposal: where each store stands, worked out a few SKUs at a time."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from packwise.demand import DAYS_A_YEAR, days_to_next
from packwise.retail.figures import Window
from packwise.studies.definition import RunContext
from packwise.studies.tables import Tables
from packwise.studies.transfers.assortment import FITTED_WEEKS, Assortment, Floats, fitting_start
from packwise.studies.transfers.lanes import read_roads
from packwise.studies.transfers.planning import today_for
from packwise.studies.transfers.settings import TransferSettings
from packwise.transfers import Stock, assess


def compute(part: Tables, run: RunContext[TransferSettings]) -> Tables:
    goods, today = Assortment(part), today_for(run.settings, run.sales_dates)
    on_hand, negative = goods.on_hand()
    goods.keep(~np.isnan(on_hand), "No stock figure: load the stock table")
    goods.keep_those_with_a_margin()
    sales = _recent_sales(goods, run, today)
    goods.note_left_out("no_stock_figure", np.isnan(on_hand) & (sales > 0).any(axis=2))
    replenish_days, replace_days = _waits(goods, part["stock"], today)
    days = 7 * (int(replace_days.max()) // 7 + 1)
    forecaster, given = goods.forecaster(
        run,
        sales,
        sales.shape[2],
        Window(today, today + timedelta(days - 1)),
        f"No forecast, and no sales in the last {FITTED_WEEKS} weeks",
    )
    in_transit = np.nan_to_num(goods.grid("stock", "in_transit"))
    goods.note(
        "fitted", (np.isnan(given) & (np.arange(days) < replace_days[:, :, None])).any(axis=2)
    )
    goods.note("in_transit", in_transit > 0)
    goods.note("default_lead", goods.deliveries.default_lead)
    goods.note("perishable", goods.skus[["shelf_life_days"]].notna().to_numpy())
    stock = Stock(
        on_hand=np.nan_to_num(on_hand),
        margin=goods.margin,
        replenish_days=replenish_days,
        replace_days=replace_days,
        min_display=goods.min_display(),
        in_transit=in_transit,
        transit_days=goods.lead_days,
        carried=goods.carried,
    )
    network = read_roads(part["stores"], part["lanes"], run.settings, "").network
    outlook = assess(stock, forecaster.on(0, days), network, run.settings.policy())
    taking_part = goods.carried.any(axis=1)
    tables = goods.remarks() | {
        "outlook": outlook.to_frame()[np.repeat(taking_part, len(goods.stores))],
        "skus": goods.skus.loc[taking_part, ["sku", "name"]],
        "negative_stock": negative,
    }
    # `combine` sees only what the parts hand on, so one of them hands on the network.
    first = part["part"]["number"].item() == 0
    return tables | ({name: part[name] for name in ("stores", "lanes")} if first else {})


def _recent_sales(goods: Assortment, run: RunContext[TransferSettings], today: date) -> Floats:
    """Return sales up to yesterday, shape (skus, stores, days), with NaN for days not known."""
    if run.sales_dates is None:
        return np.zeros((*goods.shape, 0))
    last = min(today - timedelta(1), run.sales_dates[1])
    window, by_sku = Window(fitting_start(last), last), {}
    for code, figures in run.sales(goods.codes, window).items():
        by_sku[code] = figures.evenly(goods.stores, missing=0)
        if figures.weekly and last < run.sales_dates[1]:
            # The figure for the week in progress holds sales from after today.
            by_sku[code][:, window.days // 7 * 7 :] = np.nan
    # Of a gap between the last sale and today, only the change of weekday matters.
    gap = np.full((*goods.shape, ((today - last).days - 1) % 7), np.nan)
    return np.concatenate([goods.stacked(by_sku, window.days, 0.0), gap], axis=2)


def _waits(goods: Assortment, stock: pd.DataFrame, today: date) -> tuple[Floats, Floats]:
    """Return the days to each next delivery, and to the first that an order tonight can reach."""
    ordinals = [when.toordinal() if pd.notna(when) else np.nan for when in stock["next_delivery"]]
    stated = goods.grid("stock", ordinals) - today.toordinal()
    gaps, stores = days_to_next(goods.deliveries.weekdays), np.arange(len(goods.stores))
    replenish = np.where(stated >= 0, np.minimum(stated, DAYS_A_YEAR), gaps[:, today.weekday()])
    eve = goods.lead_days - 1
    too_soon = replenish < goods.lead_days
    replace = np.where(too_soon, eve + gaps[stores, (today.weekday() + eve) % 7], replenish)
    goods.note("by_calendar", ~(stated >= 0))
    goods.note("default_days", (~(stated >= 0) | too_soon) & goods.deliveries.default_days)
    goods.note("far_delivery", stated > DAYS_A_YEAR)
    return replenish, replace
