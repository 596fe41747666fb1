"""The tables that users load, field by field."""

from dataclasses import replace

from packwise.base.errors import NotFoundError, suggestion
from packwise.retail import kinds, usual_names
from packwise.retail.fields import Field, TableDefinition

# Each field reads best as a line of its own, with its options on the next.
# fmt: off
_SKU = Field("sku", "SKU", kinds.CODE, "The product's code.", key=True, refers_to="skus")
_STORE = Field("store", "Store", kinds.CODE, "The store's code.", key=True, refers_to="stores")
_DATE = Field("date", "Date", kinds.DATE, "The day, or any day of the ISO week for weekly figures.",
              key=True)
_GRAIN = Field("grain", "Day or week", kinds.choice(day="Day", week="Week"),
               "Whether the figure is a day's or a week's.", default="told from the dates")
_DAYS = kinds.whole(0, 365)
_LIFE = kinds.whole(0, 36_500)
_WEEK = kinds.whole(1, 53)
_COUNT = kinds.whole(1, 10_000_000)

SKUS = TableDefinition("skus", "SKUs", "SKU", "The products, with their cost and today's pack.", [
    replace(_SKU, refers_to=""),
    Field("name", "Name", kinds.NAME, "What buyers call it.", aliases=usual_names.SKU_NAME),
    Field("department", "Department", kinds.NAME, "The top level of the range."),
    Field("supplier", "Supplier", kinds.NAME, "Who the pack is negotiated with."),
    Field("category", "Category", kinds.NAME, "The level under the department."),
    Field("subcategory", "Subcategory", kinds.NAME, "The level under the category.", listed=False),
    Field("base_unit", "Base unit", kinds.NAME, "The smallest group of like products.",
          listed=False),
    Field("unit_cost", "Unit cost", kinds.MONEY, "What you pay for one unit.",
          unit="¤", default="skipped", aliases=usual_names.SKU_COST),
    Field("price", "Price", kinds.MONEY, "What a shopper pays, unless a listing says otherwise.",
          unit="¤", default="the unit cost"),
    Field("pack", "Today's pack", kinds.PACK, "The smallest quantity that a store can order.",
          unit="units", default="skipped"),
    Field("case_pack", "Outer case", kinds.PACK, "The supplier's case, if the DC opens it to ship "
          "its inner packs.", unit="units", listed=False),
    Field("layer_units", "Pallet layer", _COUNT, "One layer of a pallet.",
          unit="units", listed=False),
    Field("pallet_units", "Full pallet", _COUNT, "A whole pallet.", unit="units", listed=False),
    Field("max_pack", "Largest pack", kinds.PACK, "The largest pack that the supplier can make.",
          unit="units", listed=False),
    Field("allowed_packs", "Allowed packs", kinds.PACK_LIST, "The only packs on offer, such as "
          "6 12 24.", unit="units", listed=False),
    Field("unit_weight_kg", "Unit weight", kinds.AMOUNT, "Limits the pack and picks its box.",
          unit="kg", listed=False),
    Field("unit_length_cm", "Unit length", kinds.AMOUNT, "With width and height, gives the volume.",
          unit="cm", listed=False),
    Field("unit_width_cm", "Unit width", kinds.AMOUNT, "Of one unit.", unit="cm", listed=False),
    Field("unit_height_cm", "Unit height", kinds.AMOUNT, "Of one unit.", unit="cm", listed=False),
    Field("flow", "Flow", kinds.choice(stocked="Stocked at the DC", cross_dock="Cross-docked",
          direct="Direct to store"), "How it reaches the stores.", default="stocked", listed=False),
    Field("repacked", "Repacked", kinds.FLAG, "The DC makes up the packs itself.",
          default="no", listed=False),
    Field("standard_box", "Standard box", kinds.FLAG, "Each pack travels in one of your boxes.",
          default="no", listed=False),
    Field("supplier_lead_days", "Supplier lead time", _DAYS, "From the DC's order to its delivery.",
          unit="days", default="7", listed=False),
    Field("supplier_review_days", "Supplier order cycle", _DAYS, "Between the DC's orders.",
          unit="days", default="no cycle stock", listed=False),
    Field("shelf_life_days", "Shelf life", kinds.whole(1, 36_500), "From arrival in the store to "
          "expiry.", unit="days", default="it keeps"),
    Field("markdown_days", "Markdown period", _LIFE, "How long before expiry the price is cut.",
          unit="days", default="no markdown", listed=False),
    Field("removal_days", "Removal period", _LIFE, "How long before expiry it leaves the shelf.",
          unit="days", default="0", listed=False),
    Field("markdown_rate", "Markdown", kinds.share(), "The share of the price that is cut.",
          unit="%", default="30%", listed=False),
    Field("season_start_week", "Season start", _WEEK, "The first week of its high season.",
          unit="ISO week", listed=False),
    Field("season_end_week", "Season end", _WEEK, "The last week of its high season.",
          unit="ISO week", listed=False),
])

STORES = TableDefinition("stores", "Stores", "store", "The stores and their deliveries.", [
    replace(_STORE, refers_to=""),
    Field("name", "Name", kinds.NAME, "What planners call it.", aliases=usual_names.STORE_NAME),
    Field("dc", "DC", kinds.CODE, "The distribution centre that supplies it.",
          default="a DC at the chain's rates", refers_to="dcs"),
    Field("delivery_days", "Delivery days", kinds.WEEKDAYS, "Day names, or a count per week.",
          default="Mon Wed Fri; daily for reorder points"),
    Field("lead_days", "Lead time", _DAYS, "From the store's order to its delivery.",
          unit="days", default="1"),
    Field("latitude", "Latitude", kinds.decimal(-90, 90), "North is positive.",
          unit="degrees", listed=False),
    Field("longitude", "Longitude", kinds.decimal(-180, 180), "East is positive.",
          unit="degrees", listed=False),
])

DCS = TableDefinition("dcs", "DCs", "DC", "The distribution centres and their own rates.", [
    Field("dc", "DC", kinds.CODE, "The centre's code.", key=True),
    Field("name", "Name", kinds.NAME, "What planners call it.", aliases=usual_names.DC_NAME),
    Field("picking_cost", "Picking", kinds.MONEY, "Picking one pack for a store.",
          unit="¤ a pack", default="the chain's"),
    Field("processing_cost", "Processing", kinds.MONEY, "Making up a pack, or opening a case.",
          unit="¤ a pack or case", default="the chain's"),
    Field("dc_holding_rate", "DC holding rate", kinds.share(0, 5), "Holding stock, as a share of "
          "its cost.", unit="% a year", default="the chain's"),
    Field("dc_service_level", "DC service level", kinds.share(0.5, 0.9999), "The chance of "
          "meeting all store orders over a lead time.", unit="%", default="the chain's"),
])

LISTINGS = TableDefinition("listings", "Listings", "listing", "A SKU's terms in one store.", [
    _SKU,
    _STORE,
    Field("price", "Price", kinds.MONEY, "This store's price.", unit="¤", default="the SKU's"),
    Field("shelf_capacity", "Shelf capacity", kinds.AMOUNT, "What the shelf holds.",
          unit="units", default="set from its sales"),
    Field("min_display", "Minimum display", kinds.AMOUNT, "The least that should be on show.",
          unit="units", default="1"),
    Field("reorder_point", "Reorder point", kinds.AMOUNT, "The store orders at or below this.",
          unit="units", default="set from the forecast"),
    Field("order_up_to", "Order up to", kinds.AMOUNT, "The level that an order must reach.",
          unit="units", default="the reorder point"),
    Field("first_shipment", "First shipment", kinds.AMOUNT, "What the store gets at launch.",
          unit="units"),
])

SALES = TableDefinition("sales", "Sales", "figure", "Units sold, by day or by week.", [
    _SKU,
    _STORE,
    _DATE,
    Field("units", "Units", kinds.SIGNED_AMOUNT, "Units sold. Returns are negative.",
          required=True),
    Field("ticket", "Ticket", kinds.CODE, "The till ticket that the line is from.", listed=False),
    _GRAIN,
    Field("tickets", "Tickets", kinds.whole(0, 10**9), "The number of tickets behind the figure. "
          "Exports carry it in place of their codes."),
    Field("squared_units", "Squared ticket units", kinds.decimal(0, 1e24), "The sum of those "
          "tickets' squared sizes.", listed=False),
], series=True)

FORECASTS = TableDefinition("forecasts", "Forecasts", "figure", "Units expected to sell.", [
    _SKU,
    _STORE,
    _DATE,
    Field("units", "Units", kinds.AMOUNT, "Units expected.",
          required=True, aliases=("forecast",)),
    _GRAIN,
], series=True)

STOCK = TableDefinition("stock", "Stock", "stock figure", "What each store has today.", [
    _SKU,
    _STORE,
    Field("on_hand", "On hand", kinds.SIGNED_AMOUNT, "In the store.", unit="units"),
    Field("in_transit", "In transit", kinds.AMOUNT, "On its way to the store.", unit="units"),
    Field("next_delivery", "Next delivery", kinds.DATE, "When the store is next replenished."),
])

LANES = TableDefinition("lanes", "Lanes", "lane", "The trips allowed between stores.", [
    Field("from_store", "From store", kinds.CODE, "The sender.", key=True, refers_to="stores"),
    Field("to_store", "To store", kinds.CODE, "The receiver.", key=True, refers_to="stores"),
    Field("cost", "Cost", kinds.MONEY, "One trip, whatever it carries.", unit="¤"),
    Field("lead_days", "Lead time", _DAYS, "From sending to arrival.", unit="days"),
])

BOXES = TableDefinition("boxes", "Boxes", "box", "The standard boxes that packs travel in.", [
    Field("box", "Box", kinds.CODE, "The box's name.", key=True),
    Field("length_cm", "Length", kinds.AMOUNT, "Inside.", unit="cm", default="no volume limit"),
    Field("width_cm", "Width", kinds.AMOUNT, "Inside.", unit="cm", default="no volume limit"),
    Field("height_cm", "Height", kinds.AMOUNT, "Inside.", unit="cm", default="no volume limit"),
    Field("max_weight_kg", "Weight limit", kinds.AMOUNT, "The most it carries.",
          unit="kg", default="no weight limit"),
    Field("boxes_per_pallet", "Boxes a pallet", _COUNT, "How many a pallet holds.",
          default="the box is not used"),
])
# fmt: on

TABLES = {
    table.name: table
    for table in (SKUS, STORES, DCS, LISTINGS, SALES, FORECASTS, STOCK, LANES, BOXES)
}


def find_table(name: str) -> TableDefinition:
    if name not in TABLES:
        raise NotFoundError(f'There is no table "{name}". {suggestion(name, TABLES)}')
    return TABLES[name]
