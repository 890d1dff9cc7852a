"""Errors that a user can mend. Their text is complete, and is shown without a traceback."""

EMPTY = (
    "the store holds no events. Is UGOVOR_DATABASE_URL right? A mistyped SQLite path makes a new store, and a copy of "
    "a SQLite file in use lacks what is still in its -wal file: use `ugovor backup`"
)


class UgovorError(Exception):
    """The base of every error that the service raises on purpose."""


class BadInput(UgovorError, ValueError):
    """A wrong call, or a file that cannot be read at all."""


class NotFound(UgovorError, LookupError):
    """No such thing is in the store."""


class UnknownContract(NotFound):
    """The contract was not signed, or not known, by then."""


class Refused(UgovorError):
    """The call is well formed, but the state of the store does not allow it."""


class Forbidden(Refused):
    """The token is not good for this."""


class StoreError(UgovorError):
    """The store cannot be used: it is damaged, foreign, or from a newer release."""


class StoreUnavailable(StoreError):
    """The store cannot be reached or written now. The same call may work later."""


class Stalled(UgovorError):
    """Work waits, and none has been done for the stated time."""
