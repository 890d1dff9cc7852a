"""One customer id is one household: a signing or transfer may not give it another OIB than it has."""

from collections.abc import Collection, Sequence
from operator import attrgetter

from consumers.intake.items import NotApplied
from consumers.messages.parsing import Message
from domain.contract import Contract
from domain.events.catalogue import Catalogue
from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred, CustomerChanged
from domain.events.facts import Fact
from domain.events.known import Known
from domain.events.mistakes import MessageReplaced, MessageRetracted, TakeBack
from domain.events.standing import Standing
from domain.events.streams import subject_of
from domain.lifecycle.transfers import holder_on, holders
from domain.values.calendar import FOREVER
from infra import event_log
from infra.databases.base import Tx
from infra.tables import people
from infra.tables.people import PersonRow
from infra.words.english import say

_FACTS_NAMING_A_CUSTOMER = (ContractSigned, ContractTransferred)
_FACTS_TO_READ = (*_FACTS_NAMING_A_CUSTOMER, CustomerChanged, MessageRetracted, MessageReplaced)
_NO_PRICES = Catalogue((), FOREVER)  # Who holds a contract does not depend on them.


class Oibs:
    """What the store and one batch say of the OIBs of that batch's customers.

    The people table shows whether another OIB was ever given. Only then is the log read, to see if that one stands.
    """

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._to_load: list[Message] = []  # Signings and transfers whose customers are not loaded yet.
        self._contracts: dict[str, set[str]] = {}  # By customer.
        self._rows: dict[str, dict[str, PersonRow]] = {}  # By contract, then by key. Only those with an OIB.
        self._facts: dict[str, dict[tuple[str, str], Fact]] = {}  # By contract, then by type and key.
        self._unread: set[str] = set()  # The contracts of which the log may hold more than `_facts`.

    def prepare(self, messages: Sequence[Message]) -> None:
        """Nothing is loaded until the first check, so a batch of duplicates costs no query."""
        self._to_load += [each for each in messages if isinstance(each.fact, _FACTS_NAMING_A_CUSTOMER)]

    def add(self, row: PersonRow, fact: Fact) -> None:
        """Of a message that has just gone in."""
        self._add_row(row)
        self._add_fact(row.contract_id, fact)

    def read_again(self, contract_id: str) -> None:
        """Something of this contract was taken back, and the log has that."""
        self._unread.add(contract_id)

    def check(self, message: Message, replaced: Collection[str]) -> None:
        """`replaced` are the keys of the messages in whose place it would stand."""
        if not isinstance(message.fact, _FACTS_NAMING_A_CUSTOMER) or message.person is None:
            return
        if self._to_load:
            self._load_people()
        customer_id = message.fact.customer_id
        oib = message.person.oib
        for contract_id in sorted(self._contracts.get(customer_id, ())):
            rows = self._rows.get(contract_id, {}).values()
            if all(row.oib == oib for row in rows):
                continue
            standing_oib = self._standing_oib(contract_id, customer_id, replaced)
            if standing_oib is not None and standing_oib != oib:
                # A rejection's reason is published, so it holds neither OIB.
                reason = say("inbox_other_oib", contract=contract_id)
                raise NotApplied("rejected", reason, "data.customer_id")

    def _load_people(self) -> None:
        """All rows of their customers' contracts, since a change of details names no customer."""
        customer_ids = set()
        contract_ids = set()
        for message in self._to_load:
            assert isinstance(message.fact, _FACTS_NAMING_A_CUSTOMER)
            customer_ids.add(message.fact.customer_id)
            if isinstance(message.fact, ContractTransferred) or message.fact.replaces:
                contract_ids.add(message.subject)  # It is about to become one of theirs.
        self._to_load = []
        for row in people.find(self._tx, "customer_id", sorted(customer_ids)):
            contract_ids.add(row.contract_id)
        for row in people.find(self._tx, "contract_id", sorted(contract_ids)):
            self._add_row(row)
        self._unread |= contract_ids

    def _standing_oib(self, contract_id: str, customer_id: str, replaced: Collection[str]) -> str | None:
        """The last that the customer was given on this contract. An erased customer has none."""
        if contract_id in self._unread:
            self._read_the_log()
        rows = self._rows[contract_id]
        oib = None
        for fact in _facts_about(customer_id, list(self._facts[contract_id].values())):
            if fact.key in rows and fact.key not in replaced:
                oib = rows[fact.key].oib
        return oib

    def _read_the_log(self) -> None:
        """For all the contracts at once, so that a file full of wrong OIBs takes one query."""
        streams = [Contract.id_for(contract_id) for contract_id in sorted(self._unread)]
        for stream, records in event_log.records_of_each(self._tx, streams, _FACTS_TO_READ).items():
            for record in records:
                self._add_fact(subject_of(stream), record.fact)
        self._unread = set()

    def _add_row(self, row: PersonRow) -> None:
        if row.customer_id:
            self._contracts.setdefault(row.customer_id, set()).add(row.contract_id)
        if row.oib:
            self._rows.setdefault(row.contract_id, {})[row.message_key] = row

    def _add_fact(self, contract_id: str, fact: Fact) -> None:
        self._facts.setdefault(contract_id, {})[fact.TYPE, fact.key] = fact


def _facts_about(customer_id: str, facts: list[Fact]) -> list[Fact]:
    """Those of one contract that stand and describe this customer, oldest first."""
    standing = Standing(each for each in facts if isinstance(each, TakeBack))
    signed, _ = standing.signing(facts)
    assert signed, "a contract's first event is its signing"
    known = Known(signed, standing.of(facts), _NO_PRICES, FOREVER)
    found: list[Fact] = []
    found += [each for each in known.all(ContractSigned) if each.customer_id == customer_id]
    found += [each for each in known.all(ContractTransferred) if each.customer_id == customer_id]
    if not found:  # What named them was taken back, so no change of details is theirs.
        return []
    its_holders = holders(known)
    for change in known.all(CustomerChanged):
        if holder_on(its_holders, change.date) == customer_id:
            found.append(change)
    return sorted(found, key=attrgetter("date"))
