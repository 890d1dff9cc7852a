"""What all results have in common."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer, WrapValidator

from domain.values.phrases import Phrase
from infra.words.english import Worded

Number = Annotated[Decimal, PlainSerializer(lambda number: format(number, "f"), return_type=str, when_used="json")]


def _as_text(given: object, as_plain_text: Callable[[object], str]) -> str:
    if isinstance(given, Phrase):
        return Worded(given)
    if isinstance(given, Worded):
        return given
    return as_plain_text(given)


# A program gets English. The console words the phrase behind it in its user's language.
Text = Annotated[str, WrapValidator(_as_text)]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True, defer_build=True)


class Step(Result):
    """One step of a derivation, with its article and the ids of the messages or invoices that it rests on."""

    text: Text
    article: str
    events: list[str] = []
