"""Filling in the desk's forms as a browser would."""

import re
from html import unescape
from html.parser import HTMLParser


class _Inputs(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values = {}

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and (given["type"] != "checkbox" or "checked" in given):
            self.values[given["name"]] = given["value"]


def inputs(reply):
    """What the page's own form would send."""
    found = _Inputs()
    found.feed(reply.text.partition("<main")[2])
    return found.values


def submit(client, reply, changes=None, **more):
    return client.post(str(reply.url), data=inputs(reply) | (changes or {}) | more)


def shown(reply):
    return " ".join(unescape(re.sub("<[^>]*>", " ", reply.text.partition("<main")[2])).split())
