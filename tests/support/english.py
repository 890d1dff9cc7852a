"""Finding English on a Croatian page."""

import re
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

from babel.messages.pofile import read_po

import ugovor.words
from infra.words.catalogue import entries

_ORDINARY = """the of and is was are were be not no for with from this that it its has have must may cannot
at by in or an value input should valid field required
string error unknown missing found none true false invalid expected line row"""
_SHOWN_ATTRIBUTES = ("title", "alt", "aria-label", "placeholder", "data-open", "data-closed")
# What these hold is no sentence of ours: an id, a message's bytes, or the other language's own name.
_NOT_OUR_WORDS = ("code", "pre", "textarea", "style")
_NO_END_TAG = ("input", "img", "meta", "link", "br", "hr")


def _words(text):
    without_values = re.sub(r"%\(\w+\)s|\{\w+(!c)?", " ", text)
    return set(re.findall(r"[^\W\d_]{2,}", without_values.lower()))


@cache
def _english_words():
    """Those of the English catalogues that are not also in the Croatian ones."""
    english = list(entries("en").values())
    croatian = list(entries("hr").values())
    for path in (Path(ugovor.words.__file__).parent / "hr").glob("*.po"):
        with path.open("rb") as file:
            for message in read_po(file):
                if message.id:
                    english += message.id if message.pluralizable else [message.id]
                    croatian += message.string if message.pluralizable else [message.string]
    return _words(" ".join(english)) - _words(" ".join(croatian)) | _words(_ORDINARY)


class _Shown(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts = []
        self._open = []  # For each open element, whether its text is left out.

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        is_left_out = tag in _NOT_OUR_WORDS or attributes.get("translate") == "no" or any(self._open)
        if not is_left_out:
            self.texts += [attributes[name] for name in _SHOWN_ATTRIBUTES if attributes.get(name)]
        if tag not in _NO_END_TAG:
            self._open.append(is_left_out)

    def handle_endtag(self, tag):
        if tag not in _NO_END_TAG and self._open:
            self._open.pop()

    def handle_data(self, data):
        if not any(self._open):
            self.texts.append(data)


def english_in(html, ids=frozenset()):
    """Each text that a reader sees or hears and that has an English word, or a day written for programs.

    `ids` are those of the store's messages that are English words.
    """
    page = _Shown()
    page.feed(html)
    found = []
    for text in page.texts:
        # A word that is joined to digits, or by `-`, `:`, `/` or `@`, is part of an id or an address.
        standing_alone = " ".join(each for each in text.split() if not re.search(r"\d|\w[-:/@]\w", each))
        if (_words(standing_alone) - ids) & _english_words() or re.search(r"(?<!\S)\d{4}-\d\d-\d\d(?![\w-])", text):
            found.append(" ".join(text.split()))
    return found
