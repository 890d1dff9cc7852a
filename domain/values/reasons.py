"""How a conclusion says why."""

from datetime import date

from msgspec import Struct

from domain.values.phrases import Phrase


class Step(Struct, frozen=True):
    """One step of a derivation: the article it follows, and the ids of the messages or invoices it rests on."""

    text: Phrase
    article: str
    events: tuple[str, ...] = ()


class Derivation(Struct, frozen=True):
    conclusion: Phrase
    steps: list[Step]


class Finding(Struct, frozen=True):
    """Something that a person should look at. `code` and `about` identify it for as long as it stands."""

    code: str
    message: Phrase
    article: str
    about: str = ""

    @classmethod
    def of(cls, message: Phrase, article: str, about: str = "") -> "Finding":
        """One whose code is that of its phrase."""
        return cls(message.code, message, article, about)


class Deadline(Struct, frozen=True):
    """A duty of the supplier. `code` and `about` identify it for as long as it is open."""

    due_on: date
    code: str
    about: str
    article: str
    text: Phrase

    def sort_key(self) -> tuple[date, str, str, str]:
        return self.due_on, self.code, self.about, self.article
