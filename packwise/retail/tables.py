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
_FLOW = Field("flow", "Flow", kinds.choice(stocked="Stocked at the DC", cross_dock="Cross-docked",
              direct="Direct to store"), "How it reaches the stores.", default="stocked",
              listed=False)
_DC = Field("dc", "DC", kinds.CODE, "The distribution centre that supplies it.",
            default="a DC at the chain's rates", refers_to="dcs")
_DELIVERY_DAYS = Field("delivery_days", "Delivery days", kinds.WEEKDAYS,
                       "Day names, or a count per week.", default="Mon Wed Fri")
_DELIVERY_WEEKS = Field("delivery_weeks", "Weeks between deliveries", kinds.whole(1, 52),
                        "2 for every other week. It needs a first delivery.",
                        unit="weeks", default="1", listed=False)
_FIRST_DELIVERY = Field("first_delivery", "First delivery", kinds.DATE,
                        "A day in any week with deliveries. It fixes which weeks.", listed=False)
_LEAD = Field("lead_days", "Lead time", _DAYS, "From the day of the store's order to the morning "
              "of its delivery.", unit="days", default="1")
_DISCONTINUED = Field("discontinued", "Discontinued from", kinds.DATE, "The first day on which it "
                      "is neither sold nor delivered.", default="it goes on", listed=False,
                      late=True)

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
    Field("tax_rate", "Tax rate", kinds.share(), "The tax that its prices include.",
          unit="%", default="the chain's", listed=False, late=True),
    Field("stock_item", "Stock item", kinds.STOCK_ITEM, "No for fees, gift cards and other "
          "services.", default="yes", listed=False, late=True),
    Field("unit_step", "Unit step", kinds.decimal(0.001, 10_000), "The least that is sold or "
          "moved: 0.1 for goods sold by the kilogram, 4 for sets of four.",
          unit="units", default="1", listed=False, late=True),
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
    _FLOW,
    Field("repacked", "Repacked", kinds.FLAG, "The DC makes up the packs itself.",
          default="no", listed=False),
    Field("standard_box", "Standard box", kinds.FLAG, "Each pack travels in one of your boxes.",
          default="no", listed=False),
    Field("supplier_lead_days", "Supplier lead time", _DAYS, "From an order to the supplier to its "
          "delivery. Stores wait for it too if the SKU is cross-docked or direct.",
          unit="days", default="7 for a DC, and no wait for a store", listed=False),
    Field("supplier_review_days", "Supplier order cycle", _DAYS, "Between orders to the supplier.",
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
    _DISCONTINUED,
    Field("replaces", "Replaces", kinds.CODE, "The SKU whose history it inherits.",
          refers_to="skus", listed=False, late=True),
])

STORES = TableDefinition("stores", "Stores", "store", "The stores and their deliveries.", [
    replace(_STORE, refers_to=""),
    Field("name", "Name", kinds.NAME, "What planners call it.", aliases=usual_names.STORE_NAME),
    Field("format", "Format", kinds.NAME, "The kind of store, such as Express.",
          listed=False, late=True),
    _DC,
    _DELIVERY_DAYS,
    replace(_DELIVERY_WEEKS, late=True),
    replace(_FIRST_DELIVERY, late=True),
    _LEAD,
    Field("order_time", "Order time", kinds.choice(evening="Evening", morning="Morning"),
          "Whether it orders after the day's sales, or before them.",
          default="evening", listed=False, late=True),
    Field("opened", "Opened", kinds.dates(1800), "Its first day of trading.",
          listed=False, late=True),
    Field("closed", "Closed from", kinds.DATE, "The first day after it closed for good.",
          default="it stays open", listed=False, late=True),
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
    Field("service_level", "Service level", kinds.share(0.01, 0.9999), "The chance of not running "
          "out while the store waits for an order.", unit="%", default="the run's",
          listed=False, late=True),
    replace(_FLOW, help="How it reaches this store.", default="the SKU's", late=True),
    *(replace(each, default="the department's or the store's", listed=False, late=True)
      for each in (_DC, _DELIVERY_DAYS, _LEAD)),
    replace(_DISCONTINUED, default="the SKU's"),
])

DELIVERIES = TableDefinition("deliveries", "Deliveries", "delivery calendar",
                             "A store's deliveries of one department, where they differ.", [
    _STORE,
    Field("department", "Department", kinds.NAME, "As in the SKU table.", key=True),
    *(replace(each, default="the store's", listed=True)
      for each in (_DC, _DELIVERY_DAYS, _DELIVERY_WEEKS)),
    replace(_FIRST_DELIVERY, default="the store's, unless this row has its own weeks", listed=True),
    replace(_LEAD, default="the store's"),
])

CLOSURES = TableDefinition("closures", "Closures", "closure",
                           "Days with no sales and no deliveries.", [
    replace(_STORE, default="all stores", empty_means_all=True),
    Field("start", "First day", kinds.DATE, "The first day closed.", key=True),
    Field("end", "Last day", kinds.DATE, "The last day closed.", default="the first day"),
])

BUNDLES = TableDefinition("bundles", "Bundles", "bundle line",
                          "Multipacks and kits that the store makes up from other SKUs' stock.", [
    replace(_SKU, help="The multipack or kit.", aliases=usual_names.BUNDLE),
    Field("component", "Component", kinds.CODE, "The SKU whose stock it takes.",
          key=True, refers_to="skus"),
    Field("units", "Units", kinds.decimal(0.001, 10_000), "What one sale takes from that stock.",
          required=True),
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

AVAILABILITY = TableDefinition("availability", "Availability", "figure",
                               "When the shelf had stock. No figure means that it had.", [
    _SKU,
    _STORE,
    _DATE,
    Field("in_stock", "In stock", kinds.IN_STOCK, "Yes or no, or the share of the day or week.",
          unit="%", required=True),
    _GRAIN,
], series=True)

PROMOTIONS = TableDefinition("promotions", "Promotions", "promotion",
                             "Offers and feasts, past and planned.", [
    replace(_SKU, default="all SKUs", empty_means_all=True),
    replace(_STORE, default="all stores", empty_means_all=True),
    Field("start", "First day", kinds.DATE, "The first day of the promotion.", key=True),
    Field("end", "Last day", kinds.DATE, "Its last day.", default="the first day"),
    Field("kind", "Kind", kinds.NAME, "Your own name for promotions that are alike, such as "
          "Leaflet or Easter."),
    Field("discount", "Discount", kinds.share(0, 0.9999), "The share of the price that is cut.",
          unit="%"),
])

STOCK = TableDefinition("stock", "Stock", "stock figure",
                        "What each store has, at the close of the last day of sales.", [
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
    for table in (
        *(SKUS, STORES, DCS, LISTINGS, SALES, FORECASTS, AVAILABILITY, PROMOTIONS, STOCK),
        *(DELIVERIES, CLOSURES, BUNDLES, LANES, BOXES),
    )
}


def find_table(name: str) -> TableDefinition:
    if name not in TABLES:
        raise NotFoundError(f'There is no table "{name}". {suggestion(name, TABLES)}')
    return TABLES[name]
