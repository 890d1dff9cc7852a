"""The parts that `ugovor show` has no use for. Each is imported when it is first named, as in `lazy.billing_run`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import asyncio

    from rich import console as rich_console
    from rich import progress as rich_progress

    from consumers import files
    from consumers.intake import dry_runs, inbox_actions, ingestion, parked_money, previews, publications
    from consumers.jobs import access, erasure, file_intake, parameter_sets, retraction
    from consumers.jobs.archive import exporting, importing
    from consumers.jobs.billing import run as billing_run
    from consumers.kafka import connection as kafka_connection
    from consumers.kafka import consumer as kafka_consumer
    from consumers.messages import fields, json_schemas
    from infra.runtime import logging, metrics, settings
    from projections.audit import diffs, replay, verification
    from projections.portfolio import books, register, search
    from ugovor.documents.pdf import folder as pdf_folder
    from ugovor.documents.pdf import invoice as pdf
    from ugovor.example import generator
    from ugovor.processes import consuming, serving

_PARTS = {
    "access": "consumers.jobs.access",
    "asyncio": "asyncio",
    "billing_run": "consumers.jobs.billing.run",
    "books": "projections.portfolio.books",
    "consuming": "ugovor.processes.consuming",
    "diffs": "projections.audit.diffs",
    "dry_runs": "consumers.intake.dry_runs",
    "erasure": "consumers.jobs.erasure",
    "exporting": "consumers.jobs.archive.exporting",
    "fields": "consumers.messages.fields",
    "file_intake": "consumers.jobs.file_intake",
    "files": "consumers.files",
    "generator": "ugovor.example.generator",
    "importing": "consumers.jobs.archive.importing",
    "inbox_actions": "consumers.intake.inbox_actions",
    "ingestion": "consumers.intake.ingestion",
    "json_schemas": "consumers.messages.json_schemas",
    "kafka_connection": "consumers.kafka.connection",
    "kafka_consumer": "consumers.kafka.consumer",
    "logging": "infra.runtime.logging",
    "metrics": "infra.runtime.metrics",
    "parameter_sets": "consumers.jobs.parameter_sets",
    "parked_money": "consumers.intake.parked_money",
    "pdf": "ugovor.documents.pdf.invoice",
    "pdf_folder": "ugovor.documents.pdf.folder",
    "previews": "consumers.intake.previews",
    "publications": "consumers.intake.publications",
    "register": "projections.portfolio.register",
    "replay": "projections.audit.replay",
    "retraction": "consumers.jobs.retraction",
    "rich_console": "rich.console",
    "rich_progress": "rich.progress",
    "search": "projections.portfolio.search",
    "serving": "ugovor.processes.serving",
    "settings": "infra.runtime.settings",
    "verification": "projections.audit.verification",
}

if not TYPE_CHECKING:  # A type checker would take any name for a part.

    def __getattr__(name: str) -> Any:
        if name not in _PARTS:
            raise AttributeError(name)
        return import_module(_PARTS[name])
