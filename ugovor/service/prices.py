"""Price lists and rates. They are published as messages, with `ingest`."""

from collections.abc import Mapping
from typing import Any

from consumers.intake.items import check
from consumers.messages.incoming import as_incoming
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import say
from projections import results
from projections.prices import overview, preview
from ugovor.contracts import Contracts


class Prices(Contracts):
    def prices(self) -> results.PriceOverview:
        """Each product's lists and each rate, with what the contracts need and none of them gives."""
        return overview.overview(self._store, clock.today())

    def publication(self, subject: str, source: str, message_id: str) -> results.Publication:
        """One list of the product `subject`, or one rate, whether it stands or not."""
        with self._store.database.reading() as tx:
            return overview.publication(tx, self._dossiers, subject, source, message_id, clock.today())

    def preview_publication(self, message: Mapping[str, Any] | bytes | str) -> results.PublicationPreview:
        """What a list, a rate, or the correction or retraction of one would do. It records nothing."""
        item = check(as_incoming(message, "preview"))
        if item.message is None:
            assert item.fault
            raise BadInput(say("prices_bad_message", field=item.fault.field or "message", reason=item.fault.reason))
        return preview.preview(self._store, item.message.subject, item.message.fact, clock.today())
