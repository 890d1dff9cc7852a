"""Sending many mails over one connection."""

import ssl
from functools import cached_property
from typing import Self

from infra.mail.addresses import mailable
from infra.mail.conversation import Conversation
from infra.mail.errors import RecipientRefused, SenderRefused, ServerUnavailable, TryLater
from infra.mail.settings import MailServer
from infra.words.english import say


class Mailer:
    """It connects at the first mail, and again at the next one after a failure. It serves one thread."""

    def __init__(self, server: MailServer) -> None:
        self._server = server
        self._conversation: Conversation | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._conversation:
            self._conversation.quit()
            self._conversation = None

    def send(self, sender: str, recipient: str, message: bytes) -> None:
        """Returns only when the server has accepted the mail, and otherwise raises a `MailError`."""
        plain_sender = mailable(sender)
        if plain_sender is None:
            raise SenderRefused(say("mail_sender_malformed"))
        plain_recipient = mailable(recipient)
        if plain_recipient is None:
            raise RecipientRefused(say("mail_recipient_malformed"))
        try:
            conversation = self._announce(plain_sender, plain_recipient)
            conversation.hand_over(message)  # Never repeated: the server may have kept it without saying so.
        except (RecipientRefused, TryLater):
            if self._conversation and not self._conversation.start_afresh():
                self._drop()
            raise
        except BaseException:
            self._drop()
            raise

    def _announce(self, sender: str, recipient: str) -> Conversation:
        if self._conversation:
            try:
                self._conversation.announce(sender, recipient)
                return self._conversation
            except ServerUnavailable:  # Servers close a connection that is idle, or has carried many mails.
                self._drop()
        self._conversation = Conversation(self._server, self._tls)
        self._conversation.announce(sender, recipient)
        return self._conversation

    def _drop(self) -> None:
        if self._conversation:
            self._conversation.drop()
            self._conversation = None

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        try:
            return self._server.tls_context()
        except OSError:
            raise ServerUnavailable(say("mail_certificates_unreadable")) from None
