"""A first pack for products with no sales, from the optimal packs of products like them."""

from packwise.studies.definition import Study
from packwise.studies.new_products import steps
from packwise.studies.new_products.settings import NewProductSettings
from packwise.studies.new_products.tables import TABLES
from packwise.studies.ship_packs.reads import COSTING
from packwise.studies.supply import stranded_stores

NEW_PRODUCTS = Study(
    name="new-products",
    title="New products",
    question="Which pack should a product start with, before it has sales of its own?",
    settings=NewProductSettings,
    tables=TABLES,
    reads=COSTING,
    cautions=stranded_stores,
    share=steps.share,
    check=steps.check,
    plan=steps.plan,
    compute=steps.compute,
    combine=steps.combine,
)
STUDIES = [NEW_PRODUCTS]
