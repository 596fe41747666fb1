"""Templates, and the two responses that pages give: a page, or a redirect after a change."""

import secrets
import textwrap
from typing import Any
from urllib.parse import quote, unquote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from app.base.actor import current_actor
from app.base.config import config
from app.base.resources import TEMPLATES
from app.costs import saved
from app.database import reading
from packwise import __version__
from packwise.base import formatting

_NOTICE = "packwise_notice"


@pass_context
def _money(context: Context, value: float, decimals: int | None = None) -> str:
    return formatting.money(value, context["currency"], decimals)


@pass_context
def _unit(context: Context, unit: str) -> str:
    return unit.replace("¤", formatting.currency_sign(context["currency"]).strip())


def _sku_url(code: str) -> str:
    return f"/sku?{urlencode({'sku': code})}"


def _csrf() -> Markup:
    """The hidden fields that every form with method="post" must hold."""
    field = Markup('<input type="hidden" name="{}" value="{}">')
    return field.format("csrf_token", current_actor().csrf_token) + field.format(
        "form_id", secrets.token_hex(16)
    )


_templates = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals |= {"version": __version__, "csrf": _csrf, "actor": current_actor}
_templates.filters |= {
    "money": _money,
    "unit": _unit,
    "sku_url": _sku_url,
    "number": formatting.number,
    "percent": formatting.percent,
    "counted": formatting.count,
    "day": formatting.day,
    "moment": formatting.moment,
}


def render(request: Request, template: str, status: int = 200, **variables: Any) -> Response:
    if "currency" not in variables:
        with reading() as session:
            variables["currency"] = saved.parameters(session).currency
    notice = unquote(request.cookies.get(_NOTICE, ""))
    page = _templates.get_template(template).render(
        request=request, notice=notice, banner=config().banner, **variables
    )
    response = HTMLResponse(page, status)
    if notice:
        response.delete_cookie(_NOTICE)
    return response


def redirect(url: str, notice: str = "") -> Response:
    """Send the browser on to `url`, where `notice` shows once."""
    response = RedirectResponse(url, 303)
    if notice:
        response.set_cookie(
            _NOTICE,
            quote(textwrap.shorten(notice, 300, placeholder=" …") if notice[300:] else notice),
            max_age=60,
            httponly=True,
        )
    return response
