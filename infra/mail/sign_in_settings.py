"""What sending a sign-in link needs: the console's public address, a mail server and a sender."""

import os
import re
from dataclasses import dataclass

from domain.events.invoices import Supplier
from infra.errors import BadInput
from infra.mail.addresses import mailable
from infra.mail.settings import MailServer, load_mail_server
from infra.runtime.settings import load_supplier
from infra.words.english import say

_WITH_TLS = r"https://([a-z0-9]([a-z0-9.-]*[a-z0-9])?|\[[0-9a-f:]+\])"
_ON_LOOPBACK = r"http://(localhost|127\.0\.0\.1|\[::1\])"
_PUBLIC_URL = re.compile(rf"({_WITH_TLS}|{_ON_LOOPBACK})(:(?P<port>[1-9][0-9]{{0,4}}))?")


@dataclass(frozen=True)
class LinkSettings:
    public_url: str
    server: MailServer
    sender: Supplier


def load_public_url() -> str | None:
    """Without a slash at its end."""
    text = os.environ.get("UGOVOR_PUBLIC_URL", "").strip().lower()
    if not text:
        return None
    found = _PUBLIC_URL.fullmatch(text.removesuffix("/"))
    if found is None or int(found["port"] or 0) > 65_535:
        raise BadInput(say("public_url_malformed"))
    return found[0]


def load_link_settings() -> LinkSettings | None:
    """None when links are not offered."""
    public_url = load_public_url()
    if public_url is None:
        return None
    server = load_mail_server()
    if server is None:
        return None
    sender = load_supplier()
    if mailable(sender.email) is None:
        raise BadInput(say("mail_links_need_sender"))
    return LinkSettings(public_url, server, sender)
