"""The entries of a camt.052, .053 or .054 file, one at a time, without entities and within limits."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from consumers.files.opening import Stream, stream_of
from consumers.messages.incoming import MAX_DEPTH
from domain.values.money import plain
from infra.errors import BadInput

_KINDS = {"BkToCstmrStmt": "Stmt", "BkToCstmrAcctRpt": "Rpt", "BkToCstmrDbtCdtNtfctn": "Ntfctn"}
MAX_ENTRY_BYTES = 32 * 2**20
# UTF-16 has been turned into UTF-8 by now, whatever the declaration says.
_WIDE_DECLARATION = re.compile(rb"""^<\?xml[^>]*encoding\s*=\s*["'](utf-?(16|32)|unicode)[^>]*>""", re.IGNORECASE)


def entries(stream: Stream, name: str) -> Iterator[tuple[Element, Element | None]]:
    """Each with its statement, which then comes once more with None.

    Namespaces are dropped, so that one reader serves every version."""
    unread, count, is_statement = 0, 0, False

    def chunks() -> Iterator[bytes]:
        nonlocal unread
        chunk = _WIDE_DECLARATION.sub(b"", stream.read(2**16).lstrip())
        while chunk:
            if (unread := unread + len(chunk)) > MAX_ENTRY_BYTES:
                raise BadInput(f"{name}: entry {count + 1} is over the limit of 32 MB")
            yield chunk
            chunk = stream.read(2**16)

    path: list[Element] = []
    try:
        for event, element in iterparse(stream_of(chunks()), ("start", "end"), forbid_dtd=True):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                path.append(element)
                is_statement |= element.tag in _KINDS
                if len(path) > MAX_DEPTH:
                    raise BadInput(f"{name} is nested deeper than {MAX_DEPTH} levels")
                continue
            path.pop()
            if path and path[-1].tag in _KINDS.values() and element.tag == "Ntry":
                count, unread = count + 1, 0
                path[-1].remove(element)
                yield path[-1], element
            elif path and _KINDS.get(path[-1].tag) == element.tag:
                unread = 0
                path[-1].remove(element)
                yield element, None
    except DefusedXmlException:
        raise BadInput(f"{name} has a DOCTYPE or XML entities, which are refused") from None
    except BadInput:
        raise
    except (ParseError, LookupError, ValueError) as error:
        taken = f" The {count} entries before that were read, and will not count twice." if count else ""
        raise BadInput(f"{name} is not well-formed XML: {error}.{taken}") from None
    if not is_statement:
        raise BadInput(f"{name} is XML, but not a camt.053 bank statement, nor a camt.052 or camt.054")


class BadEntry(Exception):
    pass


def text_of(element: Element, path: str = ".") -> str:
    return " ".join((element.findtext(path) or "").split())


def direction_of(element: Element, default: str = "") -> str:
    direction = text_of(element, "CdtDbtInd").upper() or default
    if direction not in ("CRDT", "DBIT"):
        raise BadEntry("its CdtDbtInd is neither CRDT nor DBIT")
    return direction


def amount_of(element: Element, path: str = "Amt") -> tuple[Decimal, str]:
    found = element.find(path)
    if found is None:
        raise BadEntry("an amount (Amt) is missing")
    if not re.fullmatch(r"\+?[0-9]{1,18}(\.[0-9]{0,9})?|\.[0-9]{1,9}", text_of(found)):
        raise BadEntry("an amount (Amt) is not a number with a decimal point")
    return plain(Decimal(text_of(found))), found.get("Ccy", "")


def first_amount(element: Element, paths: Iterable[str], currency: str) -> Decimal | None:
    """The first of them that is there, and in this currency."""
    there = (path for path in paths if (found := element.find(path)) is not None and found.get("Ccy") == currency)
    return next((amount_of(element, path)[0] for path in there), None)
