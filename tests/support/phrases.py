"""Wording in Croatian whatever phrases a result holds."""

from html import escape

from pydantic import BaseModel

from infra.words.english import Worded
from tests.support.english import english_in
from ugovor.words.languages import Wording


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
    texts = {Wording("hr").said(each) for each in phrases_in(result)}
    return sorted(text for text in texts if english_in(escape(text)) or ".." in text)
