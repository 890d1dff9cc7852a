"""Wiring a sending run: the settings, the mail server, the printer and the job."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path

from msgspec import Struct

from consumers.jobs.sending import beginning, run
from consumers.jobs.sending.mailing import Mailing
from consumers.jobs.sending.order import Order, Progress
from consumers.jobs.sending.recording import ORIGIN
from consumers.jobs.sending.turn import turn_at_sending
from consumers.jobs.supplier import describe_the_supplier
from domain.events.invoices import Supplier
from infra import event_log
from infra.errors import BadInput
from infra.mail.addresses import mailable
from infra.mail.connection import Mailer
from infra.mail.settings import load_mail_server
from infra.runtime import clock
from infra.runtime.settings import load_supplier
from infra.store import Store
from infra.words.english import say
from projections import results
from projections.dossiers.issuer import Issuer
from ugovor.documents.printer import CroatianPrinter
from ugovor.documents.specimens import specimens


class Options(Struct, frozen=True, kw_only=True):
    on: date
    since: date | None
    out: Path
    dry_run: bool
    force: bool
    full: bool


def send(store: Store, options: Options, progress: Progress) -> results.SendingRun:
    server = load_mail_server()
    supplier = _supplier(store)
    sender = _sender(supplier) if server else ""
    with ExitStack() as stack:
        turn = None if options.dry_run else stack.enter_context(turn_at_sending(store.database))
        with store.database.reading() as tx:
            since, warnings = beginning.day_to_use(tx, options.since)
        if not (supplier.name and supplier.iban):
            warnings.append(say("sending_as_specimens"))
        if since > options.on:
            warnings.append(say("sending_begins_later", day=since))
        order = Order(
            on=options.on,
            today=clock.today(),
            since=since,
            printer=CroatianPrinter(supplier),
            has_mail_server=server is not None,
            dry_run=options.dry_run,
            force=options.force,
            full=options.full,
        )
        if turn is None:  # A dry run.
            result, parcels = run.dry_run(store, order, progress)
            found = specimens(store, parcels, options.out / "specimens", supplier)
            return result.model_copy(update={"specimens": found, "warnings": warnings + result.warnings})
        with store.appending() as appender:
            describe_the_supplier(appender, supplier, options.on, ORIGIN)
            beginning.record_the_day(appender, since)
        mailing = None
        if server:
            mailer = stack.enter_context(Mailer(server))
            mailing = Mailing(store, mailer, sender)
        result = run.Run(store, order, turn, mailing, options.out).send(progress)
        return result.model_copy(update={"warnings": warnings + result.warnings})


def _supplier(store: Store) -> Supplier:
    """A run without the settings uses the last details that were recorded."""
    in_settings = load_supplier()
    if in_settings.name or in_settings.iban:
        return in_settings
    with store.database.reading() as tx:
        return Issuer(tx).at(event_log.last_position(tx) + 1) or in_settings


def _sender(supplier: Supplier) -> str:
    """An e-mail cannot be called back, so none goes that a customer could not pay by or answer."""
    sender = mailable(supplier.email)
    if sender is None:
        raise BadInput(say("mail_needs_sender"))
    if not (supplier.name and supplier.iban):
        raise BadInput(say("mail_needs_supplier"))
    return sender
