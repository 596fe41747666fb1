"""A first pack for products with no sales, from the optimal packs of products like them."""

from app.studies.definition import Study
from app.studies.ship_packs.new_products import steps, views
from app.studies.ship_packs.new_products.settings import NewProductSettings
from app.studies.ship_packs.new_products.tables import TABLES

NEW_PRODUCTS = Study(
    name="new-products",
    title="New products",
    question="Which pack should a product start with, before it has sales of its own?",
    settings=NewProductSettings,
    tables=TABLES,
    check=steps.check,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
    about_sku=views.about_sku,
    sku_group="department",
    see_also={"Upload a file of new products": "/new-products"},
    views={"result": views.result},
)
