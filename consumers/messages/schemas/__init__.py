"""The `data` of each message type, by subject. Docstrings become the descriptions in the published JSON Schema."""

import sys

from consumers.messages.schemas.base import Data
from infra.discovery import classes_in

SCHEMAS: dict[str, type[Data]] = {
    schema.FACT.TYPE: schema for schema in classes_in(sys.modules[__name__], Data) if "FACT" in vars(schema)
}
