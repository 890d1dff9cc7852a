"""Which facts stand. This is the one place that knows of retraction: the rules are handed what it leaves."""

from collections.abc import Iterable
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from domain.events.contracts import ContractSigned
from domain.events.facts import Fact, id_in, naming_fields
from domain.events.mistakes import MessageReplaced, TakeBack

F = TypeVar("F", bound=Fact)


class Standing:
    """A message and all that replace it, directly or not, form a chain. At most one message of a chain stands."""

    def __init__(self, take_backs: Iterable[TakeBack]) -> None:
        self.take_backs = {each.key: each for each in take_backs}
        # By key, the messages that do not stand, each with what took it back or won over it.
        self.superseded: dict[str, TakeBack] = {}
        self.rivals: list[tuple[TakeBack, TakeBack]] = []  # Two replacements of one message: winner and loser.
        self._originals: dict[str, str] = {}  # By key, the key of the first message of its chain.
        self._replacements: dict[str, TakeBack] = {}  # By the original's key, the replacement that stands.
        for take_back in self.take_backs.values():
            self.superseded.setdefault(take_back.replaces.key, take_back)
        self._choose_replacements()

    def _choose_replacements(self) -> None:
        """Where several replacements in a chain were not taken back, the most recent wins."""
        for candidate in sorted(self.take_backs.values(), key=attrgetter("recency"), reverse=True):
            if not isinstance(candidate, MessageReplaced) or candidate.key in self.superseded:
                continue
            winner = self._replacements.setdefault(self.original(candidate.key), candidate)
            if winner is not candidate:
                self.superseded[candidate.key] = winner
                self.rivals.append((winner, candidate))

    def original(self, key: str) -> str:
        """A message is recorded only after the one that it takes back, so no chain comes back on itself."""
        passed = []
        while key in self.take_backs and key not in self._originals:
            passed.append(key)
            key = self.take_backs[key].replaces.key
        original = self._originals.get(key, key)
        for each in passed:
            self._originals[each] = original
        return original

    def chain(self, key: str) -> list[TakeBack]:
        """The retractions and replacements in this message's chain."""
        original = self.original(key)
        return [each for each in self.take_backs.values() if self.original(each.key) == original]

    def replacement(self, key: str) -> TakeBack | None:
        """The replacement that stands in this message's chain, if one does."""
        return self._replacements.get(self.original(key))

    def of(self, facts: Iterable[Fact]) -> list[Fact]:
        """Those that stand. Where one names a replaced message, it now names the replacement."""
        if not self.take_backs:
            return list(facts)
        standing = [each for each in facts if each.key not in self.superseded and not isinstance(each, TakeBack)]
        standing_ids = {each.id for each in standing}
        new_ids = {}
        for key in self.superseded:
            replacement = self.replacement(key)
            # A field holds an id without its source, and another source's message with that id may still stand.
            if replacement and id_in(key) not in standing_ids:
                new_ids[id_in(key)] = replacement.id
        return [_with_new_ids(each, new_ids) for each in standing]

    def signing(self, facts: Iterable[Fact]) -> tuple[ContractSigned | None, bool]:
        """The contract's signing, and whether the contract is void. A void contract has its last signing."""
        signings = [each for each in facts if isinstance(each, ContractSigned)]
        if not signings:
            return None, False
        for signing in signings:
            if signing.key not in self.superseded:
                return signing, False
        return signings[-1], True


def _with_new_ids(fact: F, new_ids: dict[str, str]) -> F:
    for field in naming_fields(type(fact)):
        named = getattr(fact, field)
        if named in new_ids:
            fact = replace(fact, **{field: new_ids[named]})
    return fact
