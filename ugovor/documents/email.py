"""A whole e-mail, as the bytes that go to the server.

The MIME classes are several times quicker than `EmailMessage`, but check nothing. So a user's text enters a header only
as an encoded word, percent-encoded, or as an address that `mailable` has passed.
"""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from email.charset import QP, Charset
from email.header import Header
from email.message import Message
from email.mime.application import MIMEApplication
from email.mime.multipart import MIMEMultipart
from email.mime.nonmultipart import MIMENonMultipart
from email.policy import compat32
from email.utils import format_datetime
from urllib.parse import quote

from domain.events.invoices import Supplier
from infra.errors import BadInput
from infra.mail.addresses import mailable
from ugovor.documents.email_text import body, one_line, subject
from ugovor.documents.pdf.letter import Part

__all__ = ["body", "compose", "compose_text", "subject"]

_POLICY = compat32.clone(linesep="\r\n", max_line_length=0)  # It folds no header, so a Message-ID stays on its line.
_LONGEST_HEADER_LINE = 900  # SMTP allows 998 characters.
_LONGEST_FILE_NAME = 60


def compose(
    *,
    sender: Supplier,
    recipient: str,
    message_id: str,
    contract_id: str,
    parts: Sequence[Part],
    pdf: bytes,
    written_at: datetime,
) -> bytes:
    attachment = MIMEApplication(pdf, "pdf")
    attachment.add_header("Content-Disposition", "attachment", filename=_file_name(subject(parts[:1])))
    # Neither quoted-printable nor base64 can hold "=_", so the parts need not be searched for it.
    message = MIMEMultipart(boundary=f"=_{message_id}")
    message.attach(_text(body(parts, sender)))
    message.attach(attachment)
    _add_headers(message, sender, recipient, message_id, subject(parts), written_at)
    header_lines = textwrap.wrap(quote(contract_id, safe=""), _LONGEST_HEADER_LINE)
    message["X-Ugovor-Contract"] = "\n ".join(header_lines)
    return message.as_bytes(policy=_POLICY)


def compose_text(
    *, sender: Supplier, recipient: str, message_id: str, subject: str, text: str, written_at: datetime
) -> bytes:
    message = _text(text)
    _add_headers(message, sender, recipient, message_id, subject, written_at)
    return message.as_bytes(policy=_POLICY)


def _text(text: str) -> Message:
    charset = Charset("utf-8")
    charset.body_encoding = QP
    part = MIMENonMultipart("text", "plain")
    part.set_payload(text, charset)
    return part


def _add_headers(
    message: Message, sender: Supplier, recipient: str, message_id: str, subject: str, written_at: datetime
) -> None:
    from_address = mailable(sender.email)
    if from_address is None:
        raise BadInput("UGOVOR_SUPPLIER_EMAIL: sending e-mail needs one plain e-mail address here")
    to_address = mailable(recipient)
    if to_address is None:
        raise BadInput("the recipient is not one plain e-mail address")
    if not re.fullmatch("[0-9a-f]{32}", message_id):
        raise BadInput("the id of an e-mail must be 32 hexadecimal digits")
    _, _, domain = from_address.partition("@")
    message["From"] = f"{_encoded(sender.name)} <{from_address}>".strip()
    message["To"] = to_address
    message["Subject"] = _encoded(subject)
    message["Date"] = format_datetime(written_at)
    message["Message-ID"] = f"<{message_id}@{domain}>"
    message["Auto-Submitted"] = "auto-generated"


def _encoded(text: str) -> str:
    return Header(one_line(text), "utf-8", header_name="Subject").encode()  # The name only shortens the first line.


def _file_name(title: str) -> str:
    decomposed = unicodedata.normalize("NFKD", title.lower().replace("đ", "d"))
    letters = decomposed.encode("ascii", "ignore").decode()
    name = "-".join(re.findall("[a-z0-9]+", letters))
    return f"{name[:_LONGEST_FILE_NAME] or 'dokument'}.pdf"
