"""The e-mail with a customer's sign-in link. Its Croatian is model-written."""

import secrets
from collections.abc import Sequence
from datetime import datetime

from domain.events.invoices import Supplier
from ugovor.documents.email import compose_text
from ugovor.documents.email_text import one_line

LINK_PATH = "/sign-in/link"


def compose_sign_in(
    sender: Supplier, recipient: str, links: Sequence[tuple[list[str], str]], minutes: int, now: datetime
) -> bytes:
    """`links` has one customer's contracts and their link, for each customer at this address."""
    paragraphs = ["Poštovani,", "zatražena je prijava za ovu adresu e-pošte."]
    if len(links) > 1:
        paragraphs.append("Ovu je adresu navelo više kupaca. Svaka poveznica otvara podatke samo jednoga od njih.")
    for contract_ids, url in links:
        noun = "ugovor" if len(contract_ids) == 1 else "ugovore"
        paragraphs.append(f"Prijava za {noun} {one_line(', '.join(contract_ids))}:\n{url}")
    paragraphs.append(f"Poveznica vrijedi {minutes} minuta i može se upotrijebiti samo jednom. Nikome je ne šaljite.")
    paragraphs.append("Ako prijavu niste zatražili Vi, zanemarite ovu poruku.")
    paragraphs.append(one_line(sender.name))
    return compose_text(
        sender=sender,
        recipient=recipient,
        message_id=secrets.token_hex(16),
        subject="Poveznica za prijavu",
        text="\n\n".join(paragraphs).strip() + "\n",
        written_at=now,
    )
