"""A retailer's tables and rates, on which any study runs by name."""

import json
import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
from tqdm.auto import tqdm

from packwise.base.errors import InvalidInputError, invalid, suggestion
from packwise.base.settings import Settings
from packwise.costs.parameters import CostParameters
from packwise.forecast.model import Model
from packwise.notebook.result import Result
from packwise.notebook.source import FrameSource
from packwise.retail.figures import Window
from packwise.retail.tables import TABLES
from packwise.ship_packs import Component
from packwise.studies import doubts
from packwise.studies.definition import RunContext
from packwise.studies.demand import pooling
from packwise.studies.registry import find_study
from packwise.studies.running import (
    checked,
    combine_parts,
    compute_part,
    input_warnings,
    plan_parts,
    split_settings,
)
from packwise.studies.tables import ResultTable, end_to_end, from_arrow, to_arrow

_QUIET_SECONDS = 2
_logger = logging.getLogger("packwise")


class _Options(Settings):
    costs: dict[str, Any]
    components: dict[str, list[Component]]


class RefusedError(InvalidInputError, ValueError):
    """Like the models' own refusals, this is a ValueError. Inside a validator it may not be."""


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        refused = RefusedError(error.faults, error.total)
        refused.args = error.args
        raise refused from None


class Retailer:
    """A retailer's data, checked once, on which any study runs. It needs no database.

    Args:
        costs: Cost parameters by name, such as `{"picking_cost": 0.25, "currency": "USD"}`. Those
            that are left out keep their defaults, and a result says which are placeholders.
        components: For any department, the cost components that count when packs are costed, such
            as `{"Fresh": ["picking", "store_inventory", "spoilage"]}`.
        **tables: A DataFrame for any of these. The frames are copied, and never changed.

            - `skus`: `sku`, and such fields as `name`, `department`, `supplier`, `unit_cost`,
              `price`, `tax_rate`, `pack`, `unit_step`, `stock_item`, `shelf_life_days`,
              `discontinued` and `replaces`. Costing a pack needs `unit_cost` and `pack`.
            - `sales` and `forecasts`: `sku`, `store`, `date` and `units`. Lines of one day are
              added up. A column `grain` says "day" or "week"; without it, three or more dates
              that are all on one weekday are weeks. Returns are negative sales.
            - `availability`: `sku`, `store`, `date` and `in_stock`, which is yes or no, or the
              share of the day or week. A day with no figure was in stock.
            - `promotions`: `sku`, `store`, `start`, `end`, `kind` and `discount`, past and
              planned. A row with no SKU or no store is for all of them.
            - `stores`: `store`, `name`, `format`, `dc`, `delivery_days`, `delivery_weeks`,
              `first_delivery`, `lead_days`, `order_time`, `opened`, `closed`, `latitude` and
              `longitude`.
            - `listings`: `sku`, `store`, `price`, `shelf_capacity`, `min_display`,
              `reorder_point`, `order_up_to`, `first_shipment`, `service_level`, `flow`, `dc`,
              `delivery_days`, `lead_days` and `discontinued`.
            - `stock`: `sku`, `store`, `on_hand`, `in_transit` and `next_delivery`.
            - `deliveries`: `store`, `department`, `dc`, `delivery_days`, `delivery_weeks`,
              `first_delivery` and `lead_days`.
            - `closures`: `store`, `start` and `end`. A row with no store closes them all.
            - `bundles`: `sku`, `component`, and the `units` of it that one sale takes.
            - `dcs`: `dc`, `name`, and its own rates, such as `picking_cost`.
            - `lanes`: `from_store`, `to_store`, `cost` and `lead_days`.
            - `boxes`: `box`, its sides in cm, `max_weight_kg` and `boxes_per_pallet`.

    Attributes:
        notes: How the frames were read: columns that are no field, codes with no details, lines
            that were added up, and sales that were taken for weeks. Each is also logged as a
            warning, so a notebook prints it.

    Raises:
        ValueError: A table, a rate or a component is faulty. The message names the table, the
            row (counted from 1), the column and the cause.

    Example:
        >>> retailer = Retailer(skus=skus, sales=sales, costs={"picking_cost": 0.25})
        >>> retailer.run("ship-packs", supplier="Meadow Dairy").tables["recommendations"]
    """

    @_refusing()
    def __init__(
        self,
        *,
        costs: Mapping[str, Any] | None = None,
        components: Mapping[str, Sequence[str]] | None = None,
        **tables: pd.DataFrame | None,
    ) -> None:
        for name in sorted(tables.keys() - TABLES.keys()):
            raise invalid(
                f"is not a table. {suggestion(name, [*TABLES, 'costs', 'components'])}", name
            )
        frames = {name: frame for name, frame in tables.items() if frame is not None}
        own = _Options.parse({"costs": _plain(costs) or {}, "components": _plain(components) or {}})
        given = {name: value for name, value in own.costs.items() if value is not None}
        self._rates = CostParameters.parse(given).model_dump(exclude_unset=True)
        self._source = FrameSource(frames, own.components)
        for department in sorted(
            own.components.keys() - set(self._source.values("skus", "department"))
        ):
            raise invalid(f'No SKU is in the department "{department}".')
        self._fitted: dict[tuple[Window, ...], list[Model]] = {}
        self.notes: list[str] = self._source.notes
        for note in self.notes:
            _logger.warning(note)

    @_refusing()
    def run(self, study: str, **settings: Any) -> Result:
        """Run a study in this process. After two seconds it shows a progress bar.

        Args:
            study: "ship-packs", "supplier-packs", "new-products", "data-checks",
                "reorder-points", "transfers", "transfer-simulation", "fresh", "two-echelon" or
                "forecast".
            **settings: The study's settings, which `packwise studies STUDY` lists, and any cost
                parameter for this run alone. `department`, `supplier`, `category`,
                `subcategory` and `skus` choose the SKUs; an empty list means all. `start` and
                `end` choose the sales, and `weeks` counts back if there is no `start`.

        Returns:
            The run's `headline`, `summary`, `warnings` and `tables`.

        Raises:
            ValueError: The study or a setting is unknown, a value is out of bounds, or the data
                cannot serve it. The message names each, and offers the nearest known name.
        """
        found, source, settings = find_study(str(study)), self._source, _plain(settings)
        own, costs = checked(found, source, settings, self._rates)
        run = RunContext(
            settings=own,
            costs=costs,
            overridden=frozenset(split_settings(settings)[1]),
            sales_dates=source.sales_dates,
            series=source.series,
            log=lambda message: None,
            checkpoint=lambda: None,
        )
        if found.demand_windows:
            models = self._models(tuple(found.demand_windows(run)), run)
            run = replace(run, models=lambda: models)
        # Tables go from step to step in the form in which a worker gets them.
        parts = [
            {name: to_arrow(each) for name, each in part.items()}
            for part in plan_parts(found, source, run)
        ]
        kept, outputs = defaultdict(list), defaultdict(list)
        for part in tqdm(parts, found.title, unit="part", delay=_QUIET_SECONDS, leave=False):
            inputs = {name: from_arrow([each]) for name, each in part.items()}
            written, tables = compute_part(found, inputs, run)
            for name, rows in written.items():
                kept[name].append(rows)
            for name, frame in tables.items():
                outputs[name].append(to_arrow(frame))
        outcome = combine_parts(found, {n: from_arrow(each) for n, each in outputs.items()}, run)
        outcome = doubts.qualified(found, outcome, doubts.find(found, outcome, source, run))
        return Result(
            study,
            outcome.headline,
            json.loads(json.dumps(outcome.summary)),
            outcome.warnings
            + found.settings.implied(settings)
            + input_warnings(found, source, run),
            {
                each.name: _frame(
                    each, kept[each.name] or [each.as_arrow(outcome.tables.get(each.name))]
                )
                for each in found.tables
            },
        )

    def _models(self, windows: tuple[Window, ...], run: RunContext[Any]) -> list[Model]:
        if windows not in self._fitted:
            catalogue = pooling.Catalogue(self._source, windows)
            parts = tqdm([*catalogue.parts()], "Learning", delay=_QUIET_SECONDS, leave=False)
            found = [pooling.gather(part, run, windows) for part in parts]
            models = pooling.pool(found, catalogue.whole, windows)
            self._fitted = {windows: pooling.as_models(models)}
        return self._fitted[windows]


def _plain(value: Any) -> Any:
    """Return Python's own lists and numbers in place of NumPy's and pandas'."""
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, tuple | set | range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _frame(table: ResultTable, pieces: Sequence[pa.Table]) -> pd.DataFrame:
    rows = end_to_end(pieces)
    frame = rows.to_pandas()
    for column in table.columns:
        if column.kind == "list":
            frame[column.name] = pd.Series(rows[column.name].to_pylist(), dtype=object)
        elif column.numeric and rows[column.name].type == pa.null():
            frame[column.name] = frame[column.name].astype(float)
    return frame.sort_values(list(table.order), ignore_index=True) if table.order else frame
