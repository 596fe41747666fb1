"""The families of products that the demo chain sells."""

from typing import NamedTuple


class Family(NamedTuple):
    """Typical figures, which each SKU varies. `peak_week` is the middle of a high season."""

    department: str
    category: str
    supplier: str
    price: float
    weight_kg: float
    daily_units: float
    shelf_life_days: int | None
    packs: tuple[int, ...]
    peak_week: int | None
    products: str
    variants: str


# fmt: off
FAMILIES = [
    Family("Fresh", "Salads", "Greenrow Growers", 1.9, 0.2, 7.0, 7, (6, 8, 12), None,
           "Baby spinach, Rocket, Mixed leaves, Little gem, Watercress, Caesar salad kit",
           "120 g, 250 g, organic 100 g"),
    Family("Fresh", "Berries", "Redfield Fruit Farms", 3.2, 0.3, 11.0, 6, (6, 8, 10), 25,
           "Strawberries, Raspberries, Blueberries, Cherries, Blackberries", "200 g, 400 g"),
    Family("Fresh", "Vegetables", "Greenrow Growers", 1.5, 0.6, 9.0, 10, (10, 12, 20), None,
           "Carrots, Vine tomatoes, Broccoli, Courgettes, Sweet peppers, Leeks, Mushrooms",
           "500 g, 1 kg, organic 400 g"),
    Family("Fresh", "Fish", "Northquay Seafoods", 6.5, 0.3, 4.0, 7, (4, 6), None,
           "Salmon fillets, Cod loins, Sea bass, King prawns, Mackerel, Mussels", "240 g, 450 g"),
    Family("Fresh", "Meat", "Oakvale Butchers", 5.4, 0.5, 5.0, 9, (4, 6, 8), None,
           "Chicken breasts, Beef mince, Pork chops, Turkey steaks, Lamb chops, Pork sausages",
           "350 g, 650 g, free-range 300 g"),
    Family("Fresh", "Bakery", "Millstone Bakeries", 1.8, 0.5, 9.0, 6, (6, 10), None,
           "Sourdough loaf, Seeded bloomer, Rye bread, Brioche rolls, Croissants", "small, large"),
    Family("Chilled", "Yoghurt", "Meadowbank Dairy", 1.3, 0.4, 3.5, 21, (6, 12, 24), None,
           "Greek yoghurt, Natural yoghurt, Vanilla skyr, Peach yoghurt, Kefir, Oat yoghurt",
           "150 g, 500 g, 4 × 125 g"),
    Family("Chilled", "Cheese", "Meadowbank Dairy", 3.4, 0.25, 1.3, 30, (8, 12, 16), None,
           "Mature cheddar, Mozzarella, Feta, Brie, Goat's cheese, Halloumi, Blue cheese",
           "150 g, 300 g, organic 200 g"),
    Family("Chilled", "Ready meals", "Copper Pot Kitchens", 4.2, 0.45, 2.4, 12, (4, 6, 8), None,
           "Beef lasagne, Chicken korma, Fish pie, Mushroom risotto, Pad thai, Lentil dal",
           "for one, for two"),
    Family("Grocery", "Pasta and rice", "Campo Dorato Foods", 1.4, 0.6, 3.0, 540, (6, 12, 20), None,
           "Spaghetti, Penne, Fusilli, Basmati rice, Risotto rice, Couscous, Egg noodles",
           "500 g, 1 kg, wholegrain 500 g"),
    Family("Grocery", "Tins", "Harvest Cannery", 0.95, 0.42, 3.8, 720, (6, 12, 24), None,
           "Chopped tomatoes, Chickpeas, Sweetcorn, Baked beans, Tuna chunks, Coconut milk",
           "200 g, 400 g, organic 400 g"),
    Family("Grocery", "Coffee and tea", "Highland Roasters", 5.2, 0.25, 0.7, 365, (6, 12), None,
           "Espresso beans, Filter coffee, Decaf coffee, Breakfast tea, Green tea, Rooibos",
           "125 g, 250 g, 500 g"),
    Family("Grocery", "Festive", "Sugarloaf Confectionery", 4.5, 0.4, 0.7, 180, (6, 12), 51,
           "Panettone, Chocolate truffles, Gingerbread, Marzipan fruits", "small, gift box"),
    Family("Drinks", "Soft drinks", "Clearspring Bottling", 1.1, 1.1, 6.0, 270, (6, 12), None,
           "Still water, Sparkling water, Cloudy lemonade, Cola, Ginger beer, Iced tea",
           "500 ml, 1 l, 1.5 l"),
    Family("Drinks", "Wine", "Terraza Wine Importers", 11.0, 1.25, 0.35, None, (6, 12), None,
           "Rioja, Malbec, Pinot grigio, Sauvignon blanc, Prosecco, Tawny port",
           "75 cl, reserve 75 cl"),
    Family("Non-food", "Cleaning", "Brightway Household", 2.8, 0.7, 1.1, None, (6, 8, 12), None,
           "Washing-up liquid, Laundry gel, Glass cleaner, Bin liners, Dishwasher tablets",
           "regular, large, eco"),
    Family("Non-food", "Toiletries", "Purelane Personal Care", 3.6, 0.25, 0.45, None, (6, 12, 24),
           None, "Shampoo, Conditioner, Toothpaste, Hand soap, Shower gel, Deodorant",
           "fresh, sensitive, travel size"),
    Family("Non-food", "Sun care", "Purelane Personal Care", 8.5, 0.22, 0.2, None, (6, 12), 29,
           "Sun lotion SPF 30, Sun lotion SPF 50, After-sun gel", "100 ml, 200 ml"),
    Family("Non-food", "Stationery", "Paperline Trading", 2.4, 0.15, 0.3, None, (12, 24, 48), 36,
           "A4 notebook, Ballpoint pens, Colouring pencils, Ring binder, Glue sticks",
           "single, multipack"),
    Family("Non-food", "Kitchenware", "Ironbridge Homewares", 17.0, 0.8, 0.025, None, (4, 6, 12),
           None, "Frying pan, Chef's knife, Mixing bowl, Roasting tin, Cafetière, Chopping board",
           "small, large"),
]

TOWNS = """Alderford Ashmere Barrowby Beckwell Birchley Brookhaven Caldwick Castlemoor Cedarholm
    Dunmere Eastwold Elmstead Fairhollow Fernleigh Foxbridge Glenmarket Hartwell Hazelton Highcliff
    Ivybank Kingsmead Larkfield Linwood Maplecross Marlbrook Millhaven Northam Oakhurst Pennywell
    Queensferry Redmarsh Rosedale Saltby Southwick Stonebridge Thornbury Underhill Westmoor
    Willowdene Yarrowby""".split()  # noqa: SIM905
# fmt: on
