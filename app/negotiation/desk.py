"""The desk, the brief and the request list: pages of a ship-pack run, for a SKU or a supplier."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from app.database.paging import Query
from app.negotiation import charts, decisions
from app.negotiation.offers import Desk, Offer, change_in_words, plan_in_words, second_pack_of
from app.negotiation.terms import Verdict
from app.runs.results import Results
from app.web import forms
from app.web.edits import Edit
from packwise.base.columns import Row
from packwise.base.errors import Fault, InvalidInputError

_SKUS_AT_ONCE = 150
"""A supplier's every pack needs each SKU's curve, so past this it is worked out when asked for."""
_SKUS_SHOWN = 50

REQUEST_COLUMNS = [
    *("sku", "name", "current_pack", "pack", "half_pallet", "current_case_pack", "case_pack"),
    *("season_pack", "season_start_week", "season_end_week"),
]


def desk(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    opened = open_desk(results, params)
    typed = {name: [params.get(name, "").strip()] for name in Offer.model_fields}
    appraisal, faults, offer = None, [], Offer()
    try:
        offer = Offer.parse(forms.to_values(Offer, typed))
        appraisal = opened.appraise(offer)
    except InvalidInputError as error:
        faults = error.faults
    has_pairs = any(row["season_start_week"] or row["current_case_pack"] for row in opened.rows)
    shown = set(Offer.model_fields) - (
        set() if has_pairs or typed["second_pack"][0] else {"second_pack"}
    )
    values = opened.every_pack() if len(opened.rows) <= _SKUS_AT_ONCE or params.get("every") else []
    asked = None if opened.supplier else opened.rows[0]["recommended_pack"]
    return _about(opened) | {
        "offer_fields": [each for each in forms.build(Offer, typed, faults) if each.name in shown],
        "typed": {name: texts[0] for name, texts in typed.items() if texts[0]},
        "appraisal": appraisal,
        "verdict_fields": verdict_fields(
            {"status": ["proposed"]}
            | {name: [params[name]] for name in Verdict.model_fields if name in params}
        ),
        "worked_out": Edit.of(typed),
        "values": values,
        "value_chart": values
        and charts.saving_by_pack(values, offer.pack or asked, results.currency),
        "skus_shown": _SKUS_SHOWN,
        "second_pack_of": second_pack_of,
    }


def brief(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    opened = open_desk(results, params)
    columns = {column.name: column for column in results.table("recommendations").columns}
    return _about(opened) | {"words": {name: column.words for name, column in columns.items()}}


def request_list(results: Results, params: Mapping[str, str]) -> dict[str, Any]:
    opened = open_desk(results, params)
    about = _about(opened)
    supplier = opened.supplier or opened.rows[0]["supplier"]
    return {"supplier": supplier, "requests": requests(opened), "query": about["query"]}


def requests(opened: Desk) -> list[Row]:
    """Return what a supplier may see: packs alone, by code, since our order shows our stakes."""
    return [
        {name: row.get(name) for name in REQUEST_COLUMNS}
        | {
            "pack": row["recommended_pack"],
            "half_pallet": row["model"] == "half_pallet",
            "wording": plan_in_words(row),
        }
        | ({} if row["season_pack"] else {"season_start_week": None, "season_end_week": None})
        for row in sorted(opened.changes, key=lambda row: row["sku"])
    ]


def open_desk(results: Results, params: Mapping[str, Any]) -> Desk:
    return Desk.open(results, params.get("sku"), params.get("supplier"))


def verdict_fields(typed: forms.Typed, faults: Sequence[Fault] = ()) -> list[forms.FormField]:
    return forms.build(Verdict, typed, faults)


def _about(opened: Desk) -> dict[str, Any]:
    first = opened.rows[0]
    key = {"supplier": opened.supplier} if opened.supplier else {"sku": first["sku"]}
    decided = decisions.page(opened.results.session, Query(filters=key, sort="changed_at")).items
    return {
        "desk": opened,
        "subject": opened.supplier or first["name"] or first["sku"],
        "key": key,
        "query": urlencode(key),
        "asked": opened.appraise(Offer()),
        "plan_in_words": plan_in_words,
        "change_in_words": change_in_words,
        "decided": {row["sku"]: row for row in decided},
    }
