"""The entries of a camt.053 file, one at a time, without entities and within limits."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from consumers.files.opening import Stream, stream_of
from consumers.messages.incoming import MAX_DEPTH
from infra.errors import BadInput

MAX_ENTRY_BYTES = 32 * 2**20
# UTF-16 has been turned into UTF-8 by now, whatever the declaration says.
_WIDE_DECLARATION = re.compile(rb"""^<\?xml[^>]*encoding\s*=\s*["'](utf-?(16|32)|unicode)[^>]*>""", re.IGNORECASE)


def entries(stream: Stream, name: str) -> Iterator[tuple[str, Element]]:
    """Each with its statement's account. Namespaces are dropped, so that one reader serves every version."""
    unread, count, is_statement, account = 0, 0, False, ""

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
                is_statement |= element.tag == "BkToCstmrStmt"
                if len(path) > MAX_DEPTH:
                    raise BadInput(f"{name} is nested deeper than {MAX_DEPTH} levels")
                continue
            path.pop()
            if path and path[-1].tag == "Stmt" and element.tag == "Acct":
                account = "".join((element.findtext("Id/IBAN") or element.findtext("Id/Othr/Id") or "").split())
            elif path and path[-1].tag == "Stmt" and element.tag == "Ntry":
                count, unread = count + 1, 0
                path[-1].remove(element)
                yield account, element
    except DefusedXmlException:
        raise BadInput(f"{name} has a DOCTYPE or XML entities, which are refused") from None
    except BadInput:
        raise
    except (ParseError, LookupError, ValueError) as error:
        taken = f" The {count} entries before that were read, and will not count twice." if count else ""
        raise BadInput(f"{name} is not well-formed XML: {error}.{taken}") from None
    if not is_statement:
        raise BadInput(f"{name} is XML, but not a camt.053 bank statement")
