"""The result tables of both studies."""

from packwise.base.columns import Column
from packwise.studies.skipped import SKIPPED
from packwise.studies.tables import ResultTable
from packwise.studies.transfers.settings import METHOD_WORDS, RANKING_WORDS

_SKU, _NAME = Column("sku", "SKU"), Column("name", "Name")
_TRIP = Column("trip", "Trip", "integer")
_FROM, _TO = Column("from_store", "From", facet=True), Column("to_store", "To", facet=True)
_UNITS = Column("units", "Units", "integer")
_GAIN = Column("expected_gain", "Expected gain", "money", decimals=2)

TRANSFERS = ResultTable(
    "transfers",
    "Transfer lines",
    [
        _TRIP,
        _SKU,
        _NAME,
        _FROM,
        _TO,
        _UNITS,
        Column("send_date", "Send on", "date", shown=False),
        Column("arrival_date", "On sale from", "date", shown=False),
        Column("sender_on_hand", "Sender's stock", "number", shown=False),
        Column("sales_won", "Expected sales won", "number", shown=False),
        Column("sales_missed", "Expected sales missed", "number", shown=False),
        _GAIN,
        Column("reason", "Why"),
    ],
)
TRIPS = ResultTable(
    "trips",
    "Trips",
    [
        _TRIP,
        _FROM,
        Column("from_name", "Sender"),
        _TO,
        Column("to_name", "Receiver"),
        Column("arrival_date", "On sale from", "date"),
        Column("lines", "SKUs", "integer"),
        _UNITS,
        _GAIN,
        Column("cost", "Cost", "money", decimals=2),
        Column("net_gain", "Net gain", "money", decimals=2),
    ],
)
STORES = ResultTable(
    "stores",
    "Stores",
    [
        Column("store", "Store"),
        _NAME,
        Column("trips_out", "Trips out", "integer"),
        Column("lines_out", "Lines to pick", "integer"),
        Column("units_out", "Units out", "integer"),
        Column("units_in", "Units in", "integer"),
        Column("latitude", "Latitude", "number", optional=True, shown=False),
        Column("longitude", "Longitude", "number", optional=True, shown=False),
    ],
)
NEGATIVE_STOCK = ResultTable(
    "negative_stock",
    "Negative stock",
    [_SKU, Column("store", "Store", facet=True), Column("on_hand", "On hand", "number")],
)


def _share(name: str, label: str, shown: bool = True) -> Column:
    return Column(name, label, "share", optional=True, shown=shown)


SCENARIOS = ResultTable(
    "scenarios",
    "Scenarios",
    [
        Column("scenario", "No.", "integer"),
        Column("detection", "Method", words=METHOD_WORDS, facet=True),
        Column("ranking", "Pairing", words=RANKING_WORDS, facet=True),
        Column("alpha", "Look-ahead", "share", decimals=0, optional=True),
        Column("replenishment_review", "Stores order on", facet=True),
        Column("transfer_review", "Transfers on", facet=True),
        Column("net_gain", "Net gain", "money", decimals=0),
        Column("lost_sales", "Lost sales", "number", decimals=0),
        _share("recovered_share", "Recovered"),
        Column("trips", "Trips", "integer"),
        Column("transfer_cost", "Cost of trips", "money", decimals=0),
        Column("recovered_per_trip", "Sales recovered a trip", "number", 1, optional=True),
        Column("orders", "Orders", "integer", shown=False),
        Column("mean_stock", "Mean stock", "number", decimals=0, shown=False),
        _share("fill_rate", "Fill rate", shown=False),
        Column("transfers", "Lines sent", "integer", shown=False),
        Column("units_moved", "Units moved", "integer", shown=False),
        Column("sales_recovered", "Sales recovered", "number", shown=False),
        _share(
            "sender_loss_share", "Lines that cost the sender a sale within its lead time", False
        ),
        _share("useless_share", "Lines that saved no sale within the receiver's lead time", False),
        _share("unneeded_share", "Lines that saved no sale before the receiver's delivery", False),
        Column("margin_recovered", "Margin recovered", "money", shown=False),
        Column("extra_order_cost", "Cost of extra orders", "money", shown=False),
        Column("extra_holding_cost", "Cost of extra stock", "money", shown=False),
    ],
)

OF_A_PROPOSAL = (TRANSFERS, TRIPS, STORES, SKIPPED, NEGATIVE_STOCK)
OF_A_SIMULATION = (SCENARIOS, SKIPPED, NEGATIVE_STOCK)
