"""A supplier's own set of parameters: read from TOML, and recorded in the log."""

import json
import tomllib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from consumers.files.opening import opened
from domain.events.catalogue import Catalogue
from domain.events.prices import ParametersSet
from domain.events.streams import PARAMETERS
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY
from domain.values.parameters import Parameters
from infra import event_log
from infra.databases.base import Tx
from infra.errors import BadInput
from infra.store import Store

MAX_FILE_BYTES = 100_000


def read_toml(path: Path) -> dict[str, Any]:
    with opened(path) as (stream, name):
        raw = stream.read(MAX_FILE_BYTES + 1)
    if len(raw) > MAX_FILE_BYTES:
        raise BadInput(f"{name} is over the limit of 100 kB for a set of parameters")
    try:
        return tomllib.loads(raw.decode(), parse_float=Decimal)
    except UnicodeDecodeError:
        raise BadInput(f"{name} is not UTF-8 or UTF-16; save it as UTF-8") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise BadInput(f"{name} is not valid TOML: {error}") from None


def as_toml(values: Mapping[str, Any]) -> str:
    hints = get_type_hints(Parameters, include_extras=True)
    lines = []
    for name, value in values.items():
        article = hints[name].__metadata__[0].description
        written = json.dumps(value) if isinstance(value, str) else value
        line = f"{name} = {written}"
        if article:
            line = f"{line:<40}# {article}"
        lines.append(line)
    return "\n".join(lines)


def in_force(tx: Tx, on: date) -> Parameters:
    recorded = event_log.records(tx, [PARAMETERS])[PARAMETERS]
    catalogue = Catalogue((each.fact for each in recorded), on)
    return catalogue.parameters.on(on)


def record(store: Store, values: Mapping[str, Any], applies_from: date, origin: str) -> Parameters:
    if not EARLIEST_DAY <= applies_from <= LATEST_DAY:
        raise BadInput(f"parameters must apply from a day between {EARLIEST_DAY} and {LATEST_DAY}")
    if "name" not in values:
        raise BadInput(f'{origin}: give the set a name, as in name = "own-2027"')
    with store.appending() as appender:
        before = in_force(appender.tx, applies_from)
        try:
            parameters = msgspec.convert({**msgspec.structs.asdict(before), **values}, Parameters)
        except msgspec.ValidationError as error:
            raise BadInput(f"{origin}: {str(error).replace('$.', '')}") from None
        if parameters != before:
            appender.load([PARAMETERS])
            number = appender.streams[PARAMETERS].version + 1
            fact = ParametersSet(date=applies_from, source="ugovor", id=f"parameters-{number}", parameters=parameters)
            appender.record(PARAMETERS, fact, appender.own(origin))
    return parameters
