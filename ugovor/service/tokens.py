"""Bearer tokens for the API and the console."""

from collections.abc import Sequence
from datetime import datetime

from consumers.jobs import access
from infra.errors import NotFound
from infra.runtime import clock
from infra.tables import tokens
from infra.tables.tokens import Role
from infra.words.english import say
from projections import results
from ugovor.arguments import aware_or_none
from ugovor.contracts import Contracts


class Tokens(Contracts):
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
        return access.create_token(self._store, role, customer_id, label, sources, types, aware_or_none(expires_at))

    def tokens(self) -> list[results.Token]:
        with self._store.database.reading() as tx:
            return [results.Token.model_validate(each._asdict()) for each in tokens.every(tx)]

    def revoke_token(self, token_id: str) -> None:
        """By its id, which is the part of the token before the underscore; the whole token works too."""
        with self._store.database.writing("views") as tx:
            if not tokens.revoke(tx, token_id.partition("_")[0], clock.now()):
                raise NotFound(say("token_id_unknown"))

    def authenticate(self, secret: str) -> results.Token | None:
        with self._store.database.reading() as tx:
            found = tokens.find(tx, secret)
        if not found:
            return None
        token = results.Token.model_validate(found._asdict())
        if token.has_expired(clock.now()):
            return None
        return token
