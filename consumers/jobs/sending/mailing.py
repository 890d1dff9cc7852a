"""Handing e-mails to the server. Each is recorded as soon as it is taken, so a crash leaves at most one in doubt."""

from consumers.jobs.sending.deciding import Email
from consumers.jobs.sending.recording import record_refusal, record_sent
from infra.errors import Refused
from infra.mail.connection import Mailer
from infra.mail.errors import RecipientRefused, SenderRefused, ServerUnavailable, TryLater
from infra.store import Store
from infra.words.english import said_by, say

FAILURES_IN_A_ROW = 3  # After so many, the server is taken to be down for the rest of the run.


class StaysOwed(Exception):
    """The e-mail was not taken, and the next run tries again."""


class GoesByPost(Exception):
    """The e-mail was refused for good."""


class Mailing:
    def __init__(self, store: Store, mailer: Mailer, sender: str) -> None:
        self._store = store
        self._mailer = mailer
        self._sender = sender
        self._failures: list[str] = []  # Of the server, since it last answered.

    def send(self, email: Email) -> None:
        if len(self._failures) >= FAILURES_IN_A_ROW:
            raise StaysOwed(self._failures[-1])
        try:
            self._mailer.send(self._sender, email.recipient, email.message)
        except ServerUnavailable as error:
            self._failures.append(said_by(error))
            raise StaysOwed(said_by(error)) from None
        except TryLater as error:
            self._failures = []
            raise StaysOwed(said_by(error)) from None
        except SenderRefused as error:
            raise Refused(say("sending_stopped", cause=said_by(error))) from None
        except RecipientRefused:
            self._failures = []
            with self._store.appending() as appender:
                record_refusal(appender, email.parcel)
            raise GoesByPost from None
        self._failures = []
        with self._store.appending() as appender:
            record_sent(appender, [email.parcel], email.parcel.written_on)
