"""The pages of each study that has its own."""

from collections.abc import Callable
from typing import Any

from app.negotiation import desk
from app.studies import data_checks, new_products, supplier_packs
from app.studies.definition import StudyPages, View
from app.studies.forecast import views as forecast
from app.studies.fresh import views as fresh
from app.studies.reorder_points import levels as reorder_levels
from app.studies.reorder_points import views as reorder
from app.studies.ship_packs import views as packs
from app.studies.transfers import proposal_views, scenario_views
from app.studies.two_echelon import levels as echelon_levels
from app.studies.two_echelon import views as echelons


def _named(*views: Callable[..., dict[str, Any]]) -> dict[str, View]:
    """A view's name in its address is its function's, with hyphens."""
    return {view.__name__.replace("_", "-"): view for view in views}


_PAGES = {
    "ship-packs": StudyPages(
        _named(packs.result, packs.sku, packs.priorities, packs.certainty, desk.desk, desk.brief)
        | {"request": desk.request_list},
        packs.about_sku,
        see_also={"Check the data first": "/runs/new?study=data-checks"},
    ),
    "supplier-packs": StudyPages(
        _named(supplier_packs.result, supplier_packs.supplier),
        supplier_packs.about_sku,
        sku_group="supplier",
        demo_settings={"max_sizes": 2},
    ),
    "new-products": StudyPages(
        _named(new_products.result),
        new_products.about_sku,
        sku_group="department",
        see_also={"Upload a file of new products": "/new-products"},
    ),
    "data-checks": StudyPages(
        _named(data_checks.result, data_checks.seasons, data_checks.sku),
        data_checks.about_sku,
        to_do=data_checks.to_do,
    ),
    "forecast": StudyPages(
        _named(forecast.result, forecast.categories, forecast.stores, forecast.adjustments)
        | _named(forecast.figures, forecast.sku, forecast.store, forecast.category),
        forecast.about_sku,
    ),
    "reorder-points": StudyPages(
        _named(reorder.result, reorder.orders, reorder.stores, reorder.subcategories)
        | _named(reorder.items, reorder.item),
        reorder.about_sku,
        levels=reorder_levels.levels,
        demo_settings={"department": "Drinks", "max_cover_days": 5, "detail": True},
    ),
    "transfers": StudyPages(
        _named(proposal_views.result, proposal_views.trip_sheets, proposal_views.pick_lists),
        proposal_views.about_sku,
        sku_group="department",
        to_do=proposal_views.to_do,
        demo_settings={"department": "Grocery", "min_chance": 0.3},
    ),
    "transfer-simulation": StudyPages(
        _named(scenario_views.result, scenario_views.scenario),
        demo_settings={
            "department": "Grocery",
            "replenishment_review": ["Mon every 2 weeks"],
            "transfer_review": ["Sat"],
            "alpha": [1],
            "safety_days": 0,
            "min_chance": 0.3,
            "min_trip_profit": 0,
        },
    ),
    "fresh": StudyPages(
        _named(fresh.result, fresh.sku),
        fresh.about_sku,
        without_sales="With no sales loaded, it runs the stores typed in below.",
        demo_settings={
            "skus": ["100002"],
            "current_dc_days": 0.5,
            "current_store_days": 2,
            "observed_shrink_rate": 0.11,
            "replications": 8,
        },
    ),
    "two-echelon": StudyPages(
        _named(echelons.result, echelons.sku),
        echelons.about_sku,
        levels=echelon_levels.levels,
        demo_settings={"category": "Soft drinks", "tune": True, "replications": 10, "years": 2},
    ),
}


def pages_of(study: str) -> StudyPages:
    return _PAGES.get(study, StudyPages())
