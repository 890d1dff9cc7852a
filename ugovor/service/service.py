"""The front door. Each method checks its arguments and hands the work on; none holds a rule."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, Self, TypeVar

from eventsourcing.application import Application
from msgspec.structs import asdict

from consumers.messages.incoming import Incoming, as_incoming
from domain.values.calendar import EARLIEST_DAY
from domain.values.parameters import Parameters
from infra import event_log
from infra.errors import BadInput, NotFound, Refused
from infra.runtime import clock
from infra.store import Store
from infra.tables import invoices, positions, registry, tokens
from infra.tables.inbox import State
from infra.tables.portfolio import Selection
from infra.tables.tokens import Role
from projections import assessments, customers, results
from projections.portfolio import listing
from projections.portfolio.views import Views
from projections.summary import Summary
from ugovor import lazy, price_book
from ugovor.arguments import FileName, Progress, amount, aware, billing_day, day_or_today, period
from ugovor.contracts import Contracts, CustomerView

R = TypeVar("R")


class Service(Contracts):
    """One store. It can be shared between threads, and the store between processes."""

    def __init__(self, url: str, *, clock: Callable[[], datetime] | None = None) -> None:
        """`clock` stamps the recorded times. It is for tests and demos that need a past."""
        super().__init__(Store(url, clock))

    # The store

    @property
    def url(self) -> str:
        """For opening the same store again. It may hold a password."""
        return self._store.database.url

    @property
    def application(self) -> Application[str]:
        """The store as an `eventsourcing` application, for following its log."""
        return self._store

    def close(self) -> None:
        self._store.close()

    # Adding to the log

    def ingest(
        self, messages: Iterable[Mapping[str, Any] | bytes | str | Incoming], *, origin: str = "python"
    ) -> results.Ingested:
        """Takes CloudEvents as dicts or JSON. A bad one is rejected into the inbox, and the rest go in."""
        if isinstance(messages, Mapping | bytes | str):
            raise BadInput("ingest takes several messages: put a single one in a list")
        incoming = (as_incoming(each, f"{origin}:{number}") for number, each in enumerate(messages, 1))
        return self._delivered(lazy.ingestion.ingest(self._store, incoming))

    def ingest_each(self, messages: Iterable[Incoming], *, token: results.Token | None = None) -> results.Receipts:
        """Like `ingest`, in one transaction and with the state of each. All must be within the token's scope."""
        return self._delivered(lazy.ingestion.ingest_each(self._store, messages, token))

    def preview(self, message: Mapping[str, Any] | bytes | str, *contract_ids: str) -> results.Preview:
        """What one message would change, on the contracts that it names and on these. It stores and locks nothing."""
        return lazy.previews.preview(self._store, as_incoming(message, "preview"), list(contract_ids), clock.today())

    def ingest_files(
        self,
        *paths: FileName,
        dry_run: bool = False,
        again: bool = False,
        progress: Progress | None = None,
        **options: Any,
    ) -> results.Ingested:
        """Takes message files, tables, load curves, bank statements and zips, each recognised by its content.

        `again` takes rows that had been retracted once more.
        `options` are `decimal`, `date_order`, `metering_point`, `keep_zeros` and `table`, as for `ugovor ingest`.
        """
        files, context = list(map(Path, paths)), lazy.files.Context(**options)
        result = lazy.file_intake.ingest_files(self._store, files, context, progress, dry_run=dry_run, again=again)
        return self._delivered(result)

    def load_price_book(self, product: str = "hepi") -> results.Ingested:
        """Takes the published prices and rates that ship with ugovor. The notes say what is missing or unconfirmed."""
        return self.ingest(price_book.messages(product), origin="price book").model_copy(
            update={"notes": price_book.gaps()}
        )

    async def consume(
        self,
        stop: "lazy.asyncio.Event | None" = None,
        *,
        until_idle: bool = False,
        settings: "lazy.settings.Settings | None" = None,
    ) -> results.Ingested:
        """Takes messages from Kafka and publishes what follows, until `stop` is set or, if asked, all is done."""
        consumer = lazy.kafka_consumer.Consumer(
            self._store, settings or lazy.settings.load_settings(), self.metrics, stop or lazy.asyncio.Event()
        )
        await consumer.run(until_idle=until_idle)
        return results.Ingested.model_validate({**consumer.states, "incidents": consumer.places.incidents})

    def positions(self, *, acknowledge: bool = False) -> results.Positions:
        """Where each Kafka partition is read on from, and the incidents. Acknowledging them clears health."""
        with self._store.database.writing() if acknowledge else self._store.database.reading() as tx:
            found = {"positions": positions.every(tx), "incidents": positions.incidents(tx)}
            if acknowledge:
                positions.acknowledge(tx)
        return results.Positions.model_validate(found)

    def inbox(self, state: State | None = None, *, after: int = 0, limit: int = 100) -> results.Inbox:
        """Parked and rejected messages, oldest first; or, as `closed`, those that were taken out by hand."""
        return lazy.inbox_actions.page(self._store, state, after, limit)

    def inbox_entry(self, entry_id: int) -> results.InboxEntry:
        return results.InboxEntry.of(lazy.inbox_actions.entry(self._store, entry_id), content=True)

    def likely_contracts(self, entry_id: int) -> list[results.Likely]:
        """Those that a parked payment may be for."""
        clues = lazy.inbox_actions.clues(self._store, entry_id)
        return lazy.search.likely(self._store, *clues, clock.today()) if clues else []

    def retry(self, *entry_ids: int, replacement: bytes | None = None) -> results.Ingested:
        """Offers these inbox entries again, or all open ones. For one entry, a mended message can take its place."""
        if replacement is None:
            return self._delivered(lazy.inbox_actions.retry(self._store, entry_ids))
        if len(entry_ids) != 1:
            raise BadInput("a replacement is for exactly one inbox entry")
        return self._delivered(lazy.inbox_actions.mend(self._store, entry_ids[0], replacement))

    def assign(self, entry_id: int, contract_id: str) -> results.Ingested:
        """Books a parked payment, or its reversal, on the contract that a clerk has found for it."""
        self.contract(contract_id)  # Raises unless it is known.
        return lazy.inbox_actions.assign(self._store, entry_id, contract_id)

    def split(self, entry_id: int, parts: Mapping[str, Decimal | str]) -> results.Ingested:
        """Books a parked payment, or its reversal, on several contracts. The amounts must add up to it."""
        return lazy.inbox_actions.split(self._store, entry_id, {each: amount(part) for each, part in parts.items()})

    def dismiss(self, *entry_ids: int, reason: str) -> None:
        """Closes inbox entries without taking them. `retry` can still take one."""
        lazy.inbox_actions.dismiss(self._store, entry_ids, reason)

    def retract(
        self,
        message_id: str | None = None,
        *,
        reason: str,
        source: str | None = None,
        file: FileName | None = None,
        batch: str | None = None,
        dry_run: bool = False,
    ) -> results.Retracted:
        """Takes back one message, or all that came from one file or batch. The next billing run corrects invoices."""
        if (message_id is None) == (file is None and batch is None) or (source and not message_id):
            raise BadInput("name a message's id (with its source if need be), or else a file or a batch")
        if message_id is None:
            targets = lazy.retraction.by_origin(self._store, lazy.files.name_of(Path(file)) if file else None, batch)
        else:
            targets = lazy.retraction.by_id(self._store, message_id, source)
        return lazy.retraction.retract(self._store, targets, reason, clock.today(), dry_run=dry_run)

    def bill(
        self,
        on: date | None = None,
        *,
        dry_run: bool = False,
        allow_future: bool = False,
        full: bool = False,
        contract_id: str | None = None,
        progress: Progress | None = None,
    ) -> results.BillingRun:
        """Issues what is not yet issued. `full` looks also at what no fact or day has changed since the last run.

        `allow_future` is for tests: a later invoice blocks all earlier runs.
        """
        on = billing_day(on)
        if on > clock.today() and not (dry_run or allow_future):
            raise BadInput(f"{on} is in the future, so only a dry run (--dry-run) can be made for it")
        order = lazy.billing_run.Order(on, dry_run, full, None if dry_run else lazy.settings.load_supplier())
        only = None if contract_id is None else [self.contract(contract_id).dossier.contract_id]
        return lazy.billing_run.bill(self._store, order, only, progress)

    def _delivered(self, result: R) -> R:
        lazy.publications.deliver_all(self._store)
        return result

    # The portfolio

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
        return map(Summary.listed, listing.summaries(self._store, selection, day_or_today(on), clock.today(), after))

    def deadlines(
        self, on: date | None = None, *, until: date | None = None, code: str | None = None, after: str = ""
    ) -> Iterator[results.Duty]:
        """The duties that are open on a day, contract by contract."""
        on, until = day_or_today(on), until or date.max
        summaries = listing.summaries(self._store, Selection(due_by=until), on, clock.today(), after)
        return (duty for each in summaries for duty in listing.duties(each, on, until) if code in (None, duty.code))

    def eligibility(self, oib: str, on: date | None = None) -> results.Eligibility:
        """Whether the person with this OIB may be refused a contract (T4)."""
        try:
            oib, on = lazy.fields.checked_oib(oib), max(day_or_today(on), EARLIEST_DAY)
        except ValueError as error:
            raise BadInput(f"that {error}") from None
        with self._store.database.reading() as tx:
            return customers.eligibility(tx, self._dossiers, oib, on)

    def rebuild(self, *, progress: Progress | None = None) -> results.Rebuilt:
        """Recomputes the portfolio views from the log, and makes the next billing run look at everything."""
        Views(self._store).rebuild(clock.today(), progress)
        with self._store.database.reading() as tx:
            return results.Rebuilt(contracts=registry.count_contracts(tx), events=event_log.last_position(tx))

    def overview(self) -> results.Overview:
        """Today's portfolio in a few figures, with the most pressing duties and some findings."""
        return listing.overview(self._store, clock.today())

    def search(self, text: str) -> list[results.Found]:
        """By a whole id, OIB, e-mail, reference or invoice number; else up to 30, by parts of name and address."""
        return lazy.search.find(self._store, text, clock.today())

    # The accountant

    def invoices(
        self, first_day: date, last_day: date, *, after: str = "", limit: int | None = None
    ) -> Iterator[results.RegisteredInvoice]:
        """Those issued on these days, in order of number, each with its holder's details as they then were."""
        if after and not (after.isascii() and after.isdecimal() and len(after) < 20):
            raise BadInput("`after` must be an invoice's number")
        return lazy.register.register(self._store, period(first_day, last_day), after, limit)

    def count_invoices(self, first_day: date, last_day: date) -> int:
        with self._store.database.reading() as tx:
            return invoices.bounds(tx, first_day, last_day)[2]

    def invoice_pdfs(
        self, first_day: date, last_day: date, folder: FileName, *, progress: Progress | None = None
    ) -> results.Printed:
        """Writes `racun-NUMBER.pdf` for each invoice of these days that the folder lacks."""
        numbers = lazy.register.numbers(self._store, period(first_day, last_day))
        return lazy.pdf_folder.print_all(self._store, numbers, Path(folder), lazy.settings.load_supplier(), progress)

    def books(
        self, first_day: date, last_day: date, known_at: datetime | None = None, *, progress: Progress | None = None
    ) -> results.Books:
        """Opening and closing receivables, and all that moved between them."""
        days, moment = lazy.books.closing(self._store, period(first_day, last_day), known_at and aware(known_at))
        parked = lazy.parked_money.parked_money(self._store, days.last, moment)
        return lazy.books.books(self._store, days, moment, parked, progress)

    def journal(
        self, first_day: date, last_day: date, known_at: datetime | None = None, *, progress: Progress | None = None
    ) -> Iterator[results.JournalEntry]:
        """The entries behind `books`, contract by contract."""
        days, moment = lazy.books.closing(self._store, period(first_day, last_day), known_at and aware(known_at))
        return lazy.books.entries(self._store, days, moment, progress)

    # Audit, export and erasure

    def diff(
        self, contract_id: str, earlier: datetime, later: datetime | None = None, on: date | None = None
    ) -> results.Diff:
        """How the answer for a day changed between two known-at times, and which events did it."""
        later = later or max(self.last_recorded_at(), clock.now())
        if aware(earlier) > aware(later):
            raise BadInput("the earlier time comes after the later one")
        view = self.contract(contract_id)
        return lazy.diffs.diff(view.dossier.with_curves(), view.notes, day_or_today(on), earlier, later)

    def verify(
        self, *, up_to: int | None = None, digest: str | None = None, progress: Progress | None = None
    ) -> results.Verified:
        """Checks the hash chains and the views, and gives the log's digest or checks an earlier one."""
        return lazy.verification.verify(self._store, clock.today(), up_to, digest, progress)

    def replay(self, *, progress: Progress | None = None) -> results.Replayed:
        """Recomputes every invoice from what was known at its issue."""
        return lazy.replay.replay(self._store, progress)

    def what_if(self, *paths: FileName, on: date | None = None, progress: Progress | None = None) -> results.WhatIf:
        """Which contracts would differ on a day if these files were taken. Stores nothing."""
        messages = (each for path in paths for each in lazy.files.read_file(Path(path), lazy.files.Context()))
        return lazy.dry_runs.suppose(self._store, messages, billing_day(on), progress)

    def export(
        self,
        path: FileName,
        *,
        contract_id: str | None = None,
        personal_data: bool = True,
        progress: Progress | None = None,
    ) -> results.Copied:
        """Writes the log, or one contract with all that it rests on, as JSON Lines."""
        return lazy.exporting.export(self._store, Path(path), contract_id, personal_data, progress)

    def back_up(self, path: FileName) -> None:
        """Copies a SQLite store, whole, while it is in use."""
        lazy.exporting.back_up(self._store, Path(path))

    def import_log(self, path: FileName, *, progress: Progress | None = None) -> results.Copied:
        """Verifies an export and loads it into this store, which must be empty."""
        return lazy.importing.load(self._store, Path(path), progress)

    def erase(self, customer_id: str) -> results.Erased:
        """Removes a customer's name, OIB, address and e-mail for good, or raises `Refused` with the reasons."""
        return lazy.erasure.erase(self._store, customer_id, clock.today())

    def hold(self, customer_id: str, *, release: bool = False) -> None:
        """Sets or releases a legal hold, which keeps a customer from being erased (N49)."""
        lazy.erasure.set_hold(self._store, customer_id, not release, clock.today())

    # Parameters and network assessments

    def parameters(self, on: date | None = None) -> dict[str, Any]:
        """The terms' periods and thresholds that are in force on a day."""
        return asdict(self._terms(on))

    def set_parameters(
        self, source: Mapping[str, Any] | FileName, applies_from: date, *, backdate: bool = False
    ) -> dict[str, Any]:
        """Records a named set, from a mapping or a TOML file. What it leaves out carries over."""
        if day_or_today(applies_from) < clock.today() and not backdate:
            raise Refused(f"{applies_from} is past, so answers already given would change; --backdate allows that")
        if isinstance(source, Mapping):
            return asdict(lazy.parameter_sets.record(self._store, source, applies_from, "python"))
        values = lazy.parameter_sets.read_toml(Path(source))
        return asdict(lazy.parameter_sets.record(self._store, values, applies_from, lazy.files.name_of(Path(source))))

    def assess_peak(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N47. Takes `measured_kw`, `planned_kw` and the other options of `ugovor assess peak`."""
        return assessments.peak(case, self._terms(on))

    def assess_reactive(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N44. Takes `kwh`, `inductive_kvarh` and `capacitive_kvarh`."""
        return assessments.reactive(case, self._terms(on))

    def assess_use(self, kind: str, **case: Any) -> results.AssessedUse:
        """N83 to N93. Takes `found_on` and the other options of `ugovor assess use`."""
        with self._store.database.reading() as tx:
            return assessments.unauthorised_use({"kind": kind, **case}, self._dossiers.shared(tx, ""))

    def _terms(self, on: date | None) -> Parameters:
        with self._store.database.reading() as tx:
            return lazy.parameter_sets.in_force(tx, day_or_today(on))

    # Tokens, and what a customer may see

    def create_token(
        self,
        role: Role,
        customer_id: str | None = None,
        label: str | None = None,
        *,
        sources: Sequence[str] = (),
        types: Sequence[str] = (),
        expires_at: datetime | None = None,
    ) -> str:
        """A bearer token. Only its hash is stored, so it cannot be shown again."""
        return lazy.access.create_token(
            self._store, role, customer_id, label, sources, types, expires_at and aware(expires_at)
        )

    def tokens(self) -> list[results.Token]:
        with self._store.database.reading() as tx:
            return [results.Token.model_validate(each._asdict()) for each in tokens.every(tx)]

    def revoke_token(self, token_id: str) -> None:
        """By its id, which is the part of the token before the underscore; the whole token does too."""
        with self._store.database.writing("views") as tx:
            if not tokens.revoke(tx, token_id.partition("_")[0], clock.now()):
                raise NotFound("no token has that id; `ugovor token list` shows them")

    def authenticate(self, secret: str) -> results.Token | None:
        with self._store.database.reading() as tx:
            found = tokens.find(tx, secret)
        token = results.Token.model_validate(found._asdict()) if found else None
        return None if token and token.expires_at and token.expires_at <= clock.now() else token

    def acting_as(self, actor: str) -> Self:
        """The same service, recording this name in place of the system user's. Close only the original."""
        same = copy(self)
        same._store = self._store.acting_as(actor)
        return same

    def as_customer(self, customer_id: str) -> CustomerView:
        """The same questions about contracts, answered with only what this customer may see (N50)."""
        return CustomerView(self._store, customer_id)
