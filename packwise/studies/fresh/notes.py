"""What a planner should know about one product's result: warnings, and what was assumed."""

WARNINGS = {
    "example_stores": (
        "Example stores",
        "These are the two example stores. Type in your own, or choose SKUs or a family of them.",
    ),
    "borderline": (
        "Too close to call",
        "The policy is so near the lowest fill rate that chance could put it on either side. More "
        "replications would settle it.",
    ),
    "cheaper_borderline": (
        "A cheaper policy may do",
        "A cheaper policy misses the lowest fill rate by less than its margin of error.",
    ),
    "at_edge": (
        "At the edge",
        "The policy is at the edge of those tried, so a wider search may find a better one.",
    ),
    "shrink_not_reached": (
        "Shrink not matched",
        "No decay gives the shrink that you entered under today's cover, so the nearest was used. "
        "Check today's cover, the shelf life and the pack.",
    ),
    "short_warm_up": (
        "Short warm-up",
        "The warm-up ends less than a week after the first goods arrive, so the empty shelves of "
        "the first days count against every policy.",
    ),
    "capacity_short": (
        "Supplier too small",
        "The supplier's capacity is less than a pack, or than what shoppers ask for between "
        "two orders.",
    ),
    "default_decay": (
        "Decay assumed",
        "The decay is that of a packaged salad, stretched to this shelf life. Enter today's shrink "
        "to fit it to this product.",
    ),
    "default_today": (
        "Today's cover assumed",
        "Today's cover was not given in full, so the saving is against an assumed one.",
    ),
}
ASSUMPTIONS = {
    "example_shelf_life_days": ("No shelf life", "The shelf life is taken as 14 days."),
    "example_unit_cost": ("No unit cost", "The unit cost is taken as 1.76."),
    "example_production_days": ("No production time", "Production is taken to need 4 days."),
    "life_from_store": (
        "Shelf life from the store",
        "The catalogue's shelf life starts in the store, so the days that the freshest goods take "
        "to get there were added to it.",
    ),
    "default_discard_age": (
        "No discard age",
        "The DC is taken to discard goods at 57% of their shelf life, or on the day they arrive "
        "if that is later.",
    ),
    "earlier_discard_age": (
        "Earlier discard age",
        "The DC's discard age was lowered, because older goods would expire before they reach a "
        "shelf.",
    ),
    "default_supplier_lead": (
        "No supplier lead time",
        "The supplier's lead time is taken as 7 days.",
    ),
    "default_reviews": ("No order days", "The DC is taken to order every day."),
    "reviews_from_cycle": (
        "Order days assumed",
        "The DC's order days follow from the supplier's order cycle, and come at least weekly.",
    ),
    "no_price": ("No price", "With no price, a lost sale is taken to cost as much as a unit."),
    "no_margin": ("No margin", "The price is not above the cost, so a lost sale costs nothing."),
    "no_pack": ("No pack", "With no pack given, any amount can be ordered."),
    "weekly_sales": ("Weekly sales", "Weekly sales were spread over the days by a seeded draw."),
    "daily_deliveries": (
        "Daily deliveries",
        "Every store is taken to get a delivery each morning, though the store table gives some "
        "fewer or slower ones.",
    ),
    "direct": (
        "Through a DC",
        "It goes direct to stores today, but is simulated as passing through a DC.",
    ),
}
