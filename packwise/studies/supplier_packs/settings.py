"""What a buyer can choose for a supplier-pack run."""

from typing import Literal

from packwise.base.settings import setting
from packwise.studies.ship_packs.settings import CostingSettings


class SupplierSettings(CostingSettings):
    max_sizes: int = setting(
        1, "Pack sizes", "How many different packs a supplier can make.", unit="sizes", ge=1, le=20
    )
    group_by: Literal["auto", "supplier", "together"] = setting(
        "auto",
        "SKUs that share sizes",
        "The limit applies to each group on its own.",
        words={
            "auto": "The list, or each supplier's",
            "supplier": "Each supplier's",
            "together": "All the SKUs in the run",
        },
    )
