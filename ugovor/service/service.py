"""The front door, made of one class for each subject. A method checks its arguments and hands the work on."""

from collections.abc import Callable
from copy import copy
from datetime import datetime
from typing import Self

from eventsourcing.application import Application

from infra.store import Store
from ugovor.service.audit import Audit
from ugovor.service.billing import Billing
from ugovor.service.customers import Customers
from ugovor.service.desk import Desk
from ugovor.service.inbox import Inbox
from ugovor.service.intake import Intake
from ugovor.service.own_messages import OwnMessages
from ugovor.service.portfolio import Portfolio
from ugovor.service.prices import Prices
from ugovor.service.sending import Sending
from ugovor.service.sessions import Sessions
from ugovor.service.suspensions import Suspensions
from ugovor.service.taken_files import TakenFiles
from ugovor.service.terms import Terms
from ugovor.service.today import Today
from ugovor.service.tokens import Tokens


class Service(
    Suspensions,
    Prices,
    Desk,
    Intake,
    TakenFiles,
    Inbox,
    Billing,
    Sending,
    Portfolio,
    Today,
    Customers,
    Audit,
    Terms,
    Tokens,
    Sessions,
    OwnMessages,
):
    """One store. It can be shared between threads, and the store between processes."""

    def __init__(self, url: str, *, clock: Callable[[], datetime] | None = None) -> None:
        """`clock` stamps the recorded times. It is for tests and demos that need a past."""
        super().__init__(Store(url, clock))

    @property
    def url(self) -> str:
        """For opening the same store again. It may hold a password."""
        return self._store.database.url

    @property
    def application(self) -> Application[str]:
        """The store as an `eventsourcing` application, for following its log."""
        return self._store

    def close(self) -> None:
        self._store.close()

    def acting_as(self, actor: str) -> Self:
        """The same service, recording this name in place of the system user's. Close only the original."""
        same = copy(self)
        same._store = self._store.acting_as(actor)
        return same
