"""Filling in a page's form and sending it, as a browser would."""

import html
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser


@dataclass
class Form:
    client: object
    action: str
    values: dict = field(default_factory=dict)
    buttons: dict = field(default_factory=dict)

    def send(self, button=None, **typed):
        values = self.values | self.buttons.get(button, {}) | typed
        return self.client.post(self.action, data=values)


class _Reader(HTMLParser):
    def __init__(self, client, url):
        super().__init__()
        self.client, self.url, self.forms, self.open = client, url, [], {}

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append(Form(self.client, given.get("action") or self.url))
        elif tag in ("select", "textarea", "button"):
            self.open = given | {"tag": tag}
            if tag == "textarea":
                self.forms[-1].values[given["name"]] = [""]
        elif tag == "option" and (
            "selected" in given or self.open["name"] not in self.forms[-1].values
        ):
            self.forms[-1].values[self.open["name"]] = [given["value"]]
        elif tag == "input" and "name" in given and given.get("type") != "file":
            value = given.get("value", "")
            if given.get("type") != "checkbox" or "checked" in given:
                value = value if given.get("type") == "hidden" else value.replace("\n", "")
                self.forms[-1].values.setdefault(given["name"], []).append(value)

    def handle_data(self, text):
        if self.open.get("tag") == "textarea":
            self.forms[-1].values[self.open["name"]] = [text.replace("\n", "\r\n")]
        elif self.open.get("tag") == "button" and self.forms:
            name = self.open.get("name")
            self.forms[-1].buttons[text.strip()] = (
                {name: self.open.get("value", "")} if name else {}
            )

    def handle_endtag(self, tag):
        if tag == self.open.get("tag"):
            self.open = {}


def form_of(client, page, button):
    """Return the first form with this button, on a response or at an address."""
    page = client.get(page) if isinstance(page, str) else page
    reader = _Reader(client, str(page.url))
    reader.feed(page.text)
    return next(form for form in reader.forms if button in form.buttons)


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())
