"""An event-sourced lifecycle service for household electricity supply contracts under Croatian terms."""

from typing import TYPE_CHECKING

from infra.errors import (
    BadInput,
    Forbidden,
    NotFound,
    Refused,
    Stalled,
    StoreError,
    StoreUnavailable,
    UgovorError,
    UnknownContract,
)
from projections import results

__all__ = [
    "BadInput",
    "Forbidden",
    "NotFound",
    "Refused",
    "Service",
    "Stalled",
    "StoreError",
    "StoreUnavailable",
    "UgovorError",
    "UnknownContract",
    "check",
    "connect",
    "results",
]


if TYPE_CHECKING:
    from ugovor.scenarios import check
    from ugovor.service import Service, connect
else:
    # Python runs this file before any other of the package. Loading the whole service here would slow `ugovor show`.
    def __getattr__(name):
        if name not in (*__all__, "scenarios", "service"):
            raise AttributeError(f"module 'ugovor' has no attribute {name!r}")
        from ugovor.scenarios import check  # noqa: PLC0415
        from ugovor.service import Service, connect  # noqa: PLC0415

        globals().update(check=check, connect=connect, Service=Service)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
