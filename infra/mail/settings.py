"""The mail server, from the `UGOVOR_SMTP_…` environment variables."""

import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from infra.errors import BadInput
from infra.words.english import say

PORTS = {"smtp": 25, "smtps": 465}
DEFAULT_TIMEOUT = 20.0
LONGEST_TIMEOUT = 3600


@dataclass(frozen=True, kw_only=True)
class MailServer:
    host: str
    port: int
    starts_with_tls: bool = False  # Otherwise TLS begins with STARTTLS.
    is_loopback: bool = False  # Only then may mail go without TLS.
    user: str | None = field(default=None, repr=False)  # Often an e-mail address, and sometimes a key.
    password: str = field(default="", repr=False)
    cafile: Path | None = None
    timeout: float = DEFAULT_TIMEOUT  # In seconds, for each answer.

    def tls_context(self) -> ssl.SSLContext:
        if self.is_loopback and self.cafile is None:
            unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            unchecked.check_hostname = False
            unchecked.verify_mode = ssl.CERT_NONE
            return unchecked
        return ssl.create_default_context(cafile=self.cafile)


def load_mail_server() -> MailServer | None:
    text = os.environ.get("UGOVOR_SMTP_URL", "").strip()
    if not text:
        return None
    if not text.isprintable():
        raise _bad_url(say("mail_url_unprintable"))
    try:
        url = urlsplit(text)
        port = url.port
        host = (url.hostname or "").encode("idna").decode("ascii")
        user = unquote(url.username or "", errors="strict")
        password = unquote(url.password or "", errors="strict")
    except ValueError:  # Its text may quote the password.
        raise _bad_url(say("mail_url_unreadable")) from None
    if url.scheme not in PORTS:
        raise _bad_url(say("mail_url_scheme"))
    if url.path not in ("", "/") or url.query or url.fragment:
        raise _bad_url(say("mail_url_has_more"))
    if not re.fullmatch(r"[a-z0-9._:-]+", host) or port == 0:
        raise _bad_url(say("mail_url_host"))
    if bool(user) != bool(password):
        raise _bad_url(say("mail_url_login"))
    return MailServer(
        host=host,
        port=port or PORTS[url.scheme],
        starts_with_tls=url.scheme == "smtps",
        is_loopback=_is_loopback(host),
        user=user or None,
        password=password,
        cafile=_cafile(),
        timeout=_timeout(),
    )


def _bad_url(reason: str) -> BadInput:
    return BadInput(say("mail_url_malformed", reason=reason))


def _is_loopback(host: str) -> bool:
    """No name is looked up, since whoever forges the answer could then turn TLS off."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _cafile() -> Path | None:
    name = os.environ.get("UGOVOR_SMTP_CAFILE")
    if not name:
        return None
    try:
        ssl.create_default_context(cafile=name)
    except OSError:
        raise BadInput(say("mail_cafile_unreadable", name=name)) from None
    return Path(name)


def _timeout() -> float:
    wrong = BadInput(say("mail_timeout_malformed", most=LONGEST_TIMEOUT))
    try:
        seconds = float(os.environ.get("UGOVOR_SMTP_TIMEOUT") or DEFAULT_TIMEOUT)
    except ValueError:
        raise wrong from None
    if not 0 < seconds <= LONGEST_TIMEOUT:
        raise wrong
    return seconds
