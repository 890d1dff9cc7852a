"""What all results have in common."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

Number = Annotated[Decimal, PlainSerializer(lambda number: format(number, "f"), return_type=str, when_used="json")]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True, defer_build=True)


class Step(Result):
    """One step of a derivation, with its article and the ids of the messages or invoices that it rests on."""

    text: str
    article: str
    events: list[str] = []
