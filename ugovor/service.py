"""The front door. It wires the rest together, and holds no rule of its own."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from msgspec.structs import asdict

from consumers import billing_run, delivery, erasure, held, intake, parameter_sets, rehearsals
from consumers.archive import exporting, importing
from consumers.fields import checked_oib
from consumers.files import read_file
from consumers.files.context import Context
from consumers.files.opening import name_of
from consumers.incoming import Incoming, as_incoming
from domain.calendar import EARLIEST_DAY, LATEST_DAY
from domain.parameters import Parameters
from infra import clock, log, registry
from infra.errors import BadInput, Refused
from infra.inbox import State
from infra.portfolio import Selection
from infra.store import Store
from projections import answers, assessing, customers, history, listing, results, statements
from projections.audit import diffs, explanations, replay, verification
from projections.dossier import Dossier, Dossiers
from projections.views import Views

if TYPE_CHECKING:
    import asyncio

    from infra.metrics import Metrics
    from infra.settings import Settings

Progress = Callable[[int], None]
FileName = str | PathLike[str]


def connect(url: str | None = None) -> "Service":
    """Opens the store at `url`, or at `UGOVOR_DATABASE_URL`, and creates it if it is new."""
    if url is None:
        from infra.settings import load_settings

        url = load_settings().database_url
    return Service(url)


class Service:
    """One store. It can be shared between threads, and the store between processes."""

    def __init__(self, url: str) -> None:
        self._store = Store(url)
        self._dossiers = Dossiers()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def ingest(
        self, messages: Iterable[Mapping[str, Any] | bytes | str], *, origin: str = "python"
    ) -> results.Ingested:
        """Takes CloudEvents as dicts or JSON. A bad one is rejected into the inbox, and the rest go in."""
        if isinstance(messages, Mapping | bytes | str):
            raise BadInput("ingest takes several messages: put a single one in a list")
        return self._ingest(as_incoming(each, f"{origin}:{number}") for number, each in enumerate(messages, 1))

    def ingest_files(
        self, *paths: FileName, dry_run: bool = False, progress: Progress | None = None, **options: Any
    ) -> results.Ingested:
        """Takes message files, meter tables, load curves and bank statements, each recognised by its content.

        `options` are `decimal`, `date_order`, `metering_point` and `keep_zeros`, as for `ugovor ingest`.
        """
        context = Context(**options)
        messages = (each for path in paths for each in read_file(Path(path), context, progress))
        result = rehearsals.dry_run(self._store, messages) if dry_run else self._ingest(messages)
        notes = [*context.notes, *(f"skipped {count} {what}" for what, count in context.skipped.items())]
        return result.model_copy(update={"skipped": context.skipped.total(), "notes": notes})

    def _ingest(self, messages: Iterable[Incoming]) -> results.Ingested:
        result = intake.ingest(self._store, messages)
        delivery.deliver_all(self._store)
        return result

    def bill(
        self,
        on: date | None = None,
        *,
        dry_run: bool = False,
        allow_future: bool = False,
        progress: Progress | None = None,
    ) -> results.BillingRun:
        """Issues what is not yet issued. `allow_future` is for tests: a later invoice blocks all earlier runs."""
        on = _billing_day(on)
        if on > clock.today() and not (dry_run or allow_future):
            raise BadInput(f"{on} is in the future, so only a dry run (--dry-run) can be made for it")
        return billing_run.bill(self._store, on, dry_run=dry_run, progress=progress)

    def show(
        self, contract_id: str, on: date | None = None, known_at: datetime | None = None
    ) -> results.ContractAnswer:
        """The contract on a day (today by default), as known at a time (now by default)."""
        return answers.answer(self._dossier(contract_id, known_at), _day(on))

    def history(
        self, contract_id: str, known_at: datetime | None = None, *, everything: bool = False
    ) -> results.History:
        """Its events. `everything` adds those from before and after its own supply."""
        return history.history(self._dossier(contract_id, known_at), everything=everything)

    def statement(
        self,
        contract_id: str,
        first_day: date | None = None,
        last_day: date | None = None,
        known_at: datetime | None = None,
    ) -> results.Statement:
        """Every charge, payment, allocation and interest period between two days, with a running balance."""
        if first_day and _day(first_day) > _day(last_day):
            raise BadInput(f"the statement's first day, {first_day}, comes after its last")
        return statements.statement(self._dossier(contract_id, known_at).case(_day(last_day)), first_day)

    def explain(
        self, contract_id: str, about: str | None = None, on: date | None = None, known_at: datetime | None = None
    ) -> results.Explanation:
        """Derives `end`, `prices`, `balance` or an invoice (by its number) step by step."""
        dossier = self._dossier(contract_id, known_at)
        return explanations.explain(dossier, dossier.case(_day(on)), about)

    def diff(
        self, contract_id: str, earlier: datetime, later: datetime | None = None, on: date | None = None
    ) -> results.Diff:
        """How the answer for a day changed between two known-at times, and which events did it."""
        later = later or max(self.last_recorded_at(), clock.now())
        if _moment(earlier) > _moment(later):
            raise BadInput("the earlier time comes after the later one")
        return diffs.diff(self._dossier(contract_id), _day(on), earlier, later)

    def verify(
        self, *, up_to: int | None = None, digest: str | None = None, progress: Progress | None = None
    ) -> results.Verified:
        """Checks the hash chains and the views, and gives the log's digest or checks an earlier one."""
        return verification.verify(self._store, clock.today(), up_to, digest, progress)

    def replay(self, *, progress: Progress | None = None) -> results.Replayed:
        """Recomputes every invoice from what was known at its issue."""
        return replay.replay(self._store, progress)

    def what_if(self, *paths: FileName, on: date | None = None, progress: Progress | None = None) -> results.WhatIf:
        """Which contracts would differ on a day if these files were taken. Stores nothing."""
        messages = (each for path in paths for each in read_file(Path(path), Context()))
        return rehearsals.suppose(self._store, messages, _billing_day(on), progress)

    def export(
        self,
        path: FileName,
        *,
        contract_id: str | None = None,
        personal_data: bool = True,
        progress: Progress | None = None,
    ) -> results.Copied:
        """Writes the log, or one contract with all that it rests on, as JSON Lines."""
        return exporting.export(self._store, Path(path), contract_id, personal_data, progress)

    def import_log(self, path: FileName, *, progress: Progress | None = None) -> results.Copied:
        """Verifies an export and loads it into this store, which must be empty."""
        return importing.load(self._store, Path(path), progress)

    def erase(self, customer_id: str) -> results.Erased:
        """Removes a customer's name, OIB, address and e-mail for good, or raises `Refused` with the reasons."""
        return erasure.erase(self._store, customer_id, clock.today())

    def hold(self, customer_id: str, *, release: bool = False) -> None:
        """Sets or releases a legal hold, which keeps a customer from being erased (N49)."""
        erasure.set_hold(self._store, customer_id, not release, clock.today())

    def eligibility(self, oib: str, on: date | None = None) -> results.Eligibility:
        """Whether the person with this OIB may be refused a contract (T4)."""
        try:
            oib, on = checked_oib(oib), max(_day(on), EARLIEST_DAY)
        except ValueError as error:
            raise BadInput(f"that {error}") from None
        with self._store.database.reading() as tx:
            return customers.eligibility(tx, self._dossiers, oib, on)

    def parameters(self, on: date | None = None) -> dict[str, Any]:
        """The terms' periods and thresholds that are in force on a day."""
        return asdict(self._terms(on))

    def set_parameters(
        self, source: Mapping[str, Any] | FileName, applies_from: date, *, backdate: bool = False
    ) -> dict[str, Any]:
        """Records a named set, from a mapping or a TOML file. What it leaves out carries over."""
        if _day(applies_from) < clock.today() and not backdate:
            raise Refused(f"{applies_from} is past, so answers already given would change; --backdate allows that")
        if isinstance(source, Mapping):
            return asdict(parameter_sets.record(self._store, source, applies_from, "python"))
        values = parameter_sets.read_toml(Path(source))
        return asdict(parameter_sets.record(self._store, values, applies_from, name_of(Path(source))))

    def assess_peak(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N47. Takes `measured_kw`, `planned_kw` and the other options of `ugovor assess peak`."""
        return assessing.peak(case, self._terms(on))

    def assess_reactive(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N44. Takes `kwh`, `inductive_kvarh` and `capacitive_kvarh`."""
        return assessing.reactive(case, self._terms(on))

    def assess_use(self, kind: str, **case: Any) -> results.AssessedUse:
        """N83 to N93. Takes `found_on` and the other options of `ugovor assess use`."""
        with self._store.database.reading() as tx:
            return assessing.unauthorised_use({"kind": kind, **case}, self._dossiers.shared(tx, ""))

    def _terms(self, on: date | None) -> Parameters:
        with self._store.database.reading() as tx:
            return parameter_sets.in_force(tx, _day(on))

    def contracts(
        self,
        on: date | None = None,
        *,
        ending_from: date | None = None,
        ending_to: date | None = None,
        overdue: bool = False,
        status: str | None = None,
        price_list: str | None = None,
        findings: bool = False,
        after: str = "",
    ) -> Iterator[results.Listed]:
        """The contracts that meet all the conditions given, in order of id, starting `after` one."""
        selection = Selection(
            ending_from=ending_from,
            ending_to=ending_to,
            overdue=overdue,
            status=status,
            price_list=price_list,
            findings=findings,
        )
        return map(listing.listed, listing.summaries(self._store, selection, _day(on), clock.today(), after))

    def deadlines(
        self, on: date | None = None, *, until: date | None = None, code: str | None = None, after: str = ""
    ) -> Iterator[results.Duty]:
        """The duties that are open on a day, contract by contract."""
        on, until = _day(on), until or date.max
        summaries = listing.summaries(self._store, Selection(due_by=until), on, clock.today(), after)
        return (duty for each in summaries for duty in listing.duties(each, on, until) if code in (None, duty.code))

    def rebuild(self, *, progress: Progress | None = None) -> results.Rebuilt:
        """Recomputes the portfolio views from the log."""
        Views(self._store).rebuild(clock.today(), progress)
        with self._store.database.reading() as tx:
            return results.Rebuilt(contracts=registry.count_contracts(tx), events=log.last_position(tx))

    async def consume(
        self, stop: "asyncio.Event | None" = None, *, until_idle: bool = False, settings: "Settings | None" = None
    ) -> results.Ingested:
        """Takes messages from Kafka and publishes what follows, until `stop` is set or, if asked, all is done."""
        import asyncio

        from consumers.kafka.consumer import Consumer
        from infra.settings import load_settings

        consumer = Consumer(self._store, settings or load_settings(), self.metrics, stop or asyncio.Event())
        await consumer.run(until_idle=until_idle)
        return results.Ingested.model_validate(consumer.states)

    @cached_property
    def metrics(self) -> "Metrics":
        from infra.metrics import Metrics

        return Metrics(self._store.database)

    def last_recorded_at(self) -> datetime:
        """The `known_at` that covers all that is in the log now, and nothing recorded later."""
        with self._store.database.reading() as tx:
            return log.last_event(tx)[1] or datetime.min.replace(tzinfo=UTC)

    def count_events(self) -> int:
        with self._store.database.reading() as tx:
            return log.last_position(tx)

    def count_contracts(self) -> int:
        with self._store.database.reading() as tx:
            return registry.count_contracts(tx)

    def inbox(self, state: State | None = None, *, after: int = 0, limit: int = 100) -> results.Inbox:
        """Parked and rejected messages, oldest first."""
        return held.page(self._store, state, after, limit)

    def inbox_entry(self, entry_id: int) -> results.InboxEntry:
        return results.InboxEntry.of(held.entry(self._store, entry_id), content=True)

    def retry(self, *entry_ids: int, replacement: bytes | None = None) -> results.Ingested:
        """Offers these inbox entries again, or all of them. One entry's bytes can be replaced by a mended message."""
        return self._ingest(held.retried(self._store, entry_ids, replacement))

    def assign(self, entry_id: int, contract_id: str) -> results.Ingested:
        """Books a parked payment, or its reversal, on the contract that a clerk has found for it."""
        self._dossier(contract_id)
        return self._ingest([held.assigned(self._store, entry_id, contract_id)])

    def _dossier(self, contract_id: str, known_at: datetime | None = None) -> Dossier:
        with self._store.database.reading() as tx:
            return self._dossiers.one(tx, contract_id).known_at(known_at and _moment(known_at))


def _moment(moment: datetime) -> datetime:
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise BadInput("a known-at time must be a datetime with a time zone")
    return moment


def _billing_day(on: date | None) -> date:
    if _day(on) > LATEST_DAY:
        raise BadInput(f"a billing run cannot be made for a day after {LATEST_DAY}")
    return _day(on)


def _day(on: date | None) -> date:
    if on is not None and (isinstance(on, datetime) or not isinstance(on, date)):
        raise BadInput(f"a day must be a datetime.date, not {type(on).__name__}")
    return on or clock.today()
