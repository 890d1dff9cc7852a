"""An event-sourced lifecycle service for household electricity supply contracts under Croatian terms."""

from infra.errors import (
    BadInput,
    Forbidden,
    NotFound,
    Refused,
    StoreError,
    StoreUnavailable,
    UgovorError,
    UnknownContract,
)
from projections import results
from ugovor.scenarios import check
from ugovor.service import Service, connect

__all__ = [
    "BadInput",
    "Forbidden",
    "NotFound",
    "Refused",
    "Service",
    "StoreError",
    "StoreUnavailable",
    "UgovorError",
    "UnknownContract",
    "check",
    "connect",
    "results",
]
