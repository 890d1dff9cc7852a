"""Which text is an address that mail can be sent to."""

import re
import unicodedata

LONGEST_ADDRESS = 254
LONGEST_MAILBOX = 64

# RFC 5321 also allows % and !, but some servers read them as a route to another address.
_WORD = r"[A-Za-z0-9#$&'*+/=?^_`{|}~-]+"
_MAILBOX = re.compile(rf"{_WORD}(\.{_WORD})*")
_LABEL = r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?"
_DOMAIN = re.compile(rf"({_LABEL}\.)+(?![0-9]+$){_LABEL}")


def mailable(text: str) -> str | None:
    """The one plain ASCII address in the text, or None if the text is anything else."""
    text = text.strip(" \t\N{NO-BREAK SPACE}")
    if len(text) > LONGEST_ADDRESS:
        return None
    mailbox, _, domain = text.partition("@")
    if len(mailbox) > LONGEST_MAILBOX or not _MAILBOX.fullmatch(mailbox):
        return None
    if "=?" in mailbox:  # A mail program would decode what follows, and show another address.
        return None
    ascii_domain = _in_ascii(domain)
    if ascii_domain is None or not _DOMAIN.fullmatch(ascii_domain):
        return None
    address = f"{mailbox}@{ascii_domain}"
    if len(address) > LONGEST_ADDRESS:
        return None
    return address


def _in_ascii(domain: str) -> str | None:
    domain = unicodedata.normalize("NFC", domain.lower())
    if domain.isascii():
        return domain
    try:
        encoded = domain.encode("idna")
        if encoded.decode("idna") != domain:  # Python turns ß into ss, which may be someone else's domain.
            return None
    except UnicodeError:
        return None
    return encoded.decode("ascii")
