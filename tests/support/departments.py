"""A chain of two SKUs in two departments, on which every study can run."""

from tests.support.data import load, steady_sales


def load_two_departments():
    load(
        "skus",
        "sku,name,department,supplier,category,unit_cost,price,pack,shelf_life_days\n"
        "X9,Secret name,Secret department,Secret supplier,Secret category,1,2,24,5\n"
        "SOAP,Hand soap,Home,Bright,Soap,0.5,1,2,\n",
    )
    load("sales", steady_sales({"X9": 2, "SOAP": 3}, days=70))
    for table in ("listings", "forecasts"):
        load(table, "sku,store,date,units\nX9,S1,2024-01-01,1\n")
    load("lanes", "from_store,to_store,cost,lead_days\nS2,S1,0.1,1\n")
    load("stock", "sku,store,on_hand\nX9,S1,0\nX9,S2,200\nSOAP,S1,0\nSOAP,S2,300\n")


def quick_settings(study):
    """Settings under which any study covers both SKUs, with little simulation."""
    wanted = {"skus": ["X9", "SOAP"], "replications": 2, "years": 1, "dc_days": [1], "sweeps": []}
    wanted |= {"shelf_life_days": 9, "products": ["P; like_item; X9", "Q; like_item; SOAP"]}
    return {name: wanted[name] for name in study.settings.model_fields.keys() & wanted}
