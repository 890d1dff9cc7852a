"""Which facts stand. This is the one place that knows of retraction: the rules are handed what it leaves."""

from collections.abc import Iterable
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.mistakes import MessageReplaced, TakeBack

F = TypeVar("F", bound=Fact)
# The fields with which one message names another.
_NAMING = ("request", "payment", "complaint", "change")


class Standing:
    """A message and all that replace it, directly or not, are a family. At most one of a family stands."""

    def __init__(self, take_backs: Iterable[TakeBack]) -> None:
        self.take_backs = {each.key: each for each in take_backs}
        self.fallen: dict[str, TakeBack] = {}  # By key, with what took it back or won over it.
        self.rivals: list[tuple[TakeBack, TakeBack]] = []  # Two replacements of one message: winner and loser.
        self._originals: dict[str, str] = {}
        self._heirs: dict[str, TakeBack] = {}  # By the original's key.
        for each in self.take_backs.values():
            self.fallen.setdefault(each.replaces.key, each)
        left = (x for x in self.take_backs.values() if isinstance(x, MessageReplaced) and x.key not in self.fallen)
        for each in sorted(left, key=attrgetter("recency"), reverse=True):
            heir = self._heirs.setdefault(self.original(each.key), each)
            if heir is not each:
                self.fallen[each.key] = heir
                self.rivals.append((heir, each))

    def original(self, key: str) -> str:
        """A message is recorded only after the one that it takes back, so no chain comes back on itself."""
        chain = []
        while key in self.take_backs and key not in self._originals:
            chain.append(key)
            key = self.take_backs[key].replaces.key
        original = self._originals.get(key, key)
        self._originals.update(dict.fromkeys(chain, original))
        return original

    def family(self, key: str) -> list[TakeBack]:
        return [each for each in self.take_backs.values() if self.original(each.key) == self.original(key)]

    def heir(self, key: str) -> TakeBack | None:
        """The replacement that stands for this message's family, if one does."""
        return self._heirs.get(self.original(key))

    def of(self, facts: Iterable[Fact]) -> list[Fact]:
        """Those that stand. Where one names a replaced message, it now names the replacement."""
        if not self.take_backs:
            return list(facts)
        standing = [each for each in facts if each.key not in self.fallen and not isinstance(each, TakeBack)]
        ids = {each.id for each in standing}
        heirs = {
            id: heir.id for key in self.fallen if (heir := self.heir(key)) and (id := key.partition("\n")[2]) not in ids
        }
        return [_renamed(each, heirs) for each in standing]

    def signing(self, facts: Iterable[Fact]) -> tuple[ContractSigned | None, bool]:
        """The signing that stands and False; or, for a void contract, its last one and True."""
        signings = [each for each in facts if isinstance(each, ContractSigned)]
        standing = next((each for each in signings if each.key not in self.fallen), None)
        return (standing, False) if standing or not signings else (signings[-1], True)


def _renamed(fact: F, heirs: dict[str, str]) -> F:
    names = {field: heirs[id] for field in _NAMING if (id := getattr(fact, field, None)) in heirs}
    return replace(fact, **names) if names else fact
