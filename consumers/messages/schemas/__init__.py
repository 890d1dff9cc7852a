"""The `data` of each message type, by subject. Docstrings become the descriptions in the published JSON Schema."""

from consumers.messages.schemas import (
    account,
    complaints,
    contracts,
    customers,
    metering,
    mistakes,
    prices,
    supply,
    termination,
)
from consumers.messages.schemas.base import Data

SCHEMAS: dict[str, type[Data]] = {
    schema.FACT.TYPE: schema
    for module in (account, complaints, contracts, customers, metering, mistakes, prices, supply, termination)
    for schema in vars(module).values()
    if "FACT" in getattr(schema, "__dict__", ())
}
