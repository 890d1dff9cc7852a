"""Wording in Croatian whatever phrases a result holds."""

from html import escape

from pydantic import BaseModel

from infra.words.english import Worded
from tests.support.english import english_in
from ugovor.words.languages import Wording

# These hold a posting's name, a status or a type of message, which have no Croatian words yet.
_NOT_YET_WORDED = {
    "duty_to_remind",
    "duty_to_enforce",
    "debt_time_barred",
    "contract_is_not_active",
    "two_reports_differ",
}


def phrases_in(result):
    if isinstance(result, Worded):
        yield result.phrase
    elif isinstance(result, BaseModel):
        yield from phrases_in(list(vars(result).values()))
    elif isinstance(result, list):
        for each in result:
            yield from phrases_in(each)


def badly_worded(result):
    """The Croatian that has English in it, a day written for programs, or a second full stop after a day."""
    texts = {Wording("hr").said(each) for each in phrases_in(result) if each.code not in _NOT_YET_WORDED}
    return sorted(text for text in texts if english_in(escape(text)) or ".." in text)
