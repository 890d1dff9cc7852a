"""Tokens, and what a customer may see."""

from typing import get_args

from infra.errors import BadInput, NotFound
from infra.runtime import clock
from infra.tables import tokens
from infra.tables.tokens import Role
from projections import results
from ugovor.service.core import Core
from ugovor.service.customer_view import CustomerView


class Access(Core):
    def create_token(self, role: Role, customer_id: str | None = None, label: str | None = None) -> str:
        """A bearer token. Only its hash is stored, so it cannot be shown again."""
        if role not in get_args(Role):
            raise BadInput(f"a role is one of {', '.join(get_args(Role))}")
        if (role == "customer") != bool(customer_id):
            raise BadInput("a customer's token needs a customer id (--customer), and no other role takes one")
        with self._store.database.writing("views") as tx:
            return tokens.create(tx, role, customer_id, label, clock.now())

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
            token = tokens.find(tx, secret)
        return results.Token.model_validate(token._asdict()) if token else None

    def as_customer(self, customer_id: str) -> CustomerView:
        """The same questions about contracts, answered with only what this customer may see (N50)."""
        return CustomerView(self, customer_id)
