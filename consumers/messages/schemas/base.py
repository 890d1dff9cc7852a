"""What the schemas of all message types have in common."""

import datetime as dt
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Discriminator, Tag

from consumers.messages import fields as f
from domain.events import facts
from domain.values.money import EURO_DAY, Currency, currency_on
from domain.values.phrases import Phrase
from infra.words.english import say


class FieldFault(ValueError):
    """A field that is wrong in the light of the others."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(reason)
        self.field = field
        self.reason = reason


def check_currency(currency: Currency | None, day: dt.date, field: str = "currency") -> None:
    if currency and currency != currency_on(day):
        raise FieldFault(field, say("check_currency", currency=currency_on(day), day=day, euro_day=EURO_DAY))


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)

    def require(self, why: Phrase, *names: str) -> None:
        for name in names:
            if getattr(self, name) is None:
                raise FieldFault(name, say("check_required_when", when=why))

    def forbid(self, why: Phrase, *names: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise FieldFault(name, say("check_forbidden_when", when=why))


class OtherSource(Strict):
    source: f.Name
    id: f.Name


# An id of the same source, or a source and an id.
AnotherMessage = Annotated[
    Annotated[f.Name, Tag("[id]")] | Annotated[OtherSource, Tag("[source and id]")],
    Discriminator(lambda value: "[source and id]" if isinstance(value, dict) else "[id]"),
]


class Data(Strict):
    FACT: ClassVar[type[facts.Fact]]

    date: f.Day
    replaces: AnotherMessage | None = None

    def __init_subclass__(cls, fact: type[facts.Fact] | None = None) -> None:
        if fact:
            cls.FACT = fact

    def fact_fields(self, subject: str) -> dict[str, Any]:
        """Checks the fields against each other, and gives what the log will hold."""
        return dict(vars(self))


class Letter(Data):
    channel: facts.Channel


class Details(Strict):
    name: f.Text | None = None
    oib: f.Oib | None = None
    address: f.Text | None = None
    email: f.Text | None = None
    phone: f.Text | None = None
    mailing_address: f.Text | None = None
    supply_address: f.Text | None = None
    delivery: Literal["post", "email"] | None = None

    def given(self) -> dict[str, str]:
        """By their columns in the people table."""
        return {name: value for name, value in vars(self).items() if isinstance(value, str)}


class Person(Details):
    name: f.Text
    oib: f.Oib
    address: f.Text


class Personal(Data):
    customer: Details

    def fact_fields(self, subject: str) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "customer"}
