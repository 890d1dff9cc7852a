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
from infra.words.english import Worded, say

# By the tag of the whole document. Reports and notifications are read like statements.
_STATEMENT_TAGS = {"BkToCstmrStmt": "Stmt", "BkToCstmrAcctRpt": "Rpt", "BkToCstmrDbtCdtNtfctn": "Ntfctn"}
MAX_ENTRY_BYTES = 32 * 2**20
# UTF-16 has been turned into UTF-8 by now, whatever the declaration says.
_WIDE_DECLARATION = re.compile(rb"""^<\?xml[^>]*encoding\s*=\s*["'](utf-?(16|32)|unicode)[^>]*>""", re.IGNORECASE)


def entries(stream: Stream, name: str) -> Iterator[tuple[Element, Element | None]]:
    """Pairs of a statement and one of its entries. After its last entry, the statement comes once more with None.

    Namespaces are dropped, so that one reader serves every version."""
    bytes_of_entry = 0
    entries_read = 0
    is_camt = False

    def chunks() -> Iterator[bytes]:
        nonlocal bytes_of_entry
        chunk = _WIDE_DECLARATION.sub(b"", stream.read(2**16).lstrip())
        while chunk:
            bytes_of_entry += len(chunk)
            if bytes_of_entry > MAX_ENTRY_BYTES:
                raise BadInput(say("statement_entry_too_large", name=name, number=entries_read + 1))
            yield chunk
            chunk = stream.read(2**16)

    path: list[Element] = []
    try:
        for event, element in iterparse(stream_of(chunks()), ("start", "end"), forbid_dtd=True):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                path.append(element)
                if element.tag in _STATEMENT_TAGS:
                    is_camt = True
                if len(path) > MAX_DEPTH:
                    raise BadInput(say("statement_too_deep", name=name, levels=MAX_DEPTH))
                continue
            path.pop()
            if not path:
                continue
            parent = path[-1]
            if element.tag == "Ntry" and parent.tag in _STATEMENT_TAGS.values():
                entries_read += 1
                bytes_of_entry = 0
                parent.remove(element)
                yield parent, element
            elif element.tag == _STATEMENT_TAGS.get(parent.tag):
                bytes_of_entry = 0
                parent.remove(element)
                yield element, None
    except DefusedXmlException:
        raise BadInput(say("statement_has_doctype", name=name)) from None
    except BadInput:
        raise
    except (ParseError, LookupError, ValueError) as error:
        refusal = say("statement_malformed", name=name, error=str(error))
        if entries_read:
            refusal = say("statement_partly_read", refusal=refusal, count=entries_read)
        raise BadInput(refusal) from None
    if not is_camt:
        raise BadInput(say("statement_not_camt", name=name))


class BadEntry(Exception):
    def __init__(self, reason: Worded) -> None:
        self.reason = reason


def text_of(element: Element, path: str = ".") -> str:
    return " ".join((element.findtext(path) or "").split())


def texts_at(element: Element, *paths: str) -> list[str]:
    """Of all that is found at the first path, then at the second, and so on."""
    texts = []
    for path in paths:
        for found in element.findall(path):
            texts.append(text_of(found))
    return texts


def direction_of(element: Element, default: str = "") -> str:
    direction = text_of(element, "CdtDbtInd").upper() or default
    if direction not in ("CRDT", "DBIT"):
        raise BadEntry(say("entry_without_direction"))
    return direction


def message_type_of(entry: Element, details: Element, *, is_return: bool) -> str:
    """A debit that undoes nothing is given as a payout, though it may be any expense of the supplier's."""
    if direction_of(details, default=direction_of(entry)) == "CRDT":
        return "refund.returned" if is_return else "payment.booked"
    return "payment.reversed" if is_return else "refund.paid"


def is_marked_as_return(entry: Element, details: Element) -> bool:
    """The ids of format 1 rest on exactly these two signs, so add others in `statements.py`."""
    return text_of(entry, "RvslInd").lower() in ("true", "1") or details.find("RtrInf") is not None


def amount_of(element: Element, path: str = "Amt") -> tuple[Decimal, str]:
    found = element.find(path)
    if found is None:
        raise BadEntry(say("entry_amount_missing"))
    if not re.fullmatch(r"\+?[0-9]{1,18}(\.[0-9]{0,9})?|\.[0-9]{1,9}", text_of(found)):
        raise BadEntry(say("entry_amount_not_a_number"))
    return plain(Decimal(text_of(found))), found.get("Ccy", "")


def first_amount(element: Element, paths: Iterable[str], currency: str) -> Decimal | None:
    """The amount at the first of the paths that has one in this currency."""
    for path in paths:
        found = element.find(path)
        if found is not None and found.get("Ccy") == currency:
            amount, _ = amount_of(element, path)
            return amount
    return None
