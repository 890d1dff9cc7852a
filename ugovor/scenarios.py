"""Scenario files: histories with the answers that they must give."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import jiter
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError

from consumers import files
from infra.errors import BadInput, UgovorError
from projections.results import Checked, ScenarioOutcome
from ugovor.service import Service, connect

MAX_FILE_BYTES = 64_000_000


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Ingest(_Part):
    ingest: list[dict[str, Any]]
    expect: dict[str, Any] = {"rejected": 0}


class Bill(_Part):
    bill: date


class Mark(_Part):
    mark: str


class Show(_Part):
    show: str
    on: date
    known_at: str | None = None
    expect: dict[str, Any]


def _action(step: Any) -> str | None:
    return next((name for name in ("ingest", "bill", "mark", "show") if isinstance(step, dict) and name in step), None)


Step = Annotated[
    Annotated[Ingest, Tag("ingest")]
    | Annotated[Bill, Tag("bill")]
    | Annotated[Mark, Tag("mark")]
    | Annotated[Show, Tag("show")],
    Discriminator(_action, custom_error_type="step", custom_error_message="must have ingest, bill, mark or show"),
]


class Scenario(BaseModel, defer_build=True):
    title: str
    steps: list[Step] = Field(min_length=1)


class Book(BaseModel, defer_build=True):
    given: list[dict[str, Any]] = []
    scenarios: list[Scenario] = Field(min_length=1)


def read_book(path: Path) -> Book:
    with files.opened(path) as (stream, name):
        text = stream.read(MAX_FILE_BYTES + 1)
    if len(text) > MAX_FILE_BYTES:
        raise BadInput(f"{name} is over the limit of 64 MB for a scenario file")
    try:
        return Book.model_validate(jiter.from_json(text, catch_duplicate_keys=True, float_mode="decimal"))
    except ValidationError as error:
        first = error.errors()[0]
        raise BadInput(f"{name}: {'.'.join(map(str, first['loc'])) or 'the file'}: {first['msg']}") from None
    except ValueError as error:
        raise BadInput(f"{name} is not valid JSON in UTF-8 or UTF-16: {error}") from None


def check(*paths: str | Path) -> Checked:
    """Runs each scenario in a fresh store of its own."""
    outcomes = []
    for path, book in [(path, read_book(Path(path))) for path in paths]:
        for scenario in book.scenarios:
            with connect("sqlite:///:memory:") as service:
                faults = list(play(service, book, scenario))
            outcomes.append(ScenarioOutcome(file=str(path), title=scenario.title, faults=faults))
    failed = sum(bool(each.faults) for each in outcomes)
    return Checked(passed=len(outcomes) - failed, failed=failed, scenarios=outcomes)


def play(service: Service, book: Book, scenario: Scenario) -> Iterator[str]:
    """Each way in which the service's answers differ from those expected."""
    ids, marks = count(), dict[str, datetime]()
    for number, step in enumerate([Ingest(ingest=book.given), *scenario.steps]):
        place = f"step {number}" if number else "given"
        try:
            yield from (f"{place}: {fault}" for fault in _take(service, step, ids, marks))
        except UgovorError as error:
            yield f"{place}: {error}"


def _take(service: Service, step: Step, ids: Iterator[int], marks: dict[str, datetime]) -> Iterator[str]:
    match step:
        case Ingest():
            envelope = {"specversion": "1.0", "source": "scenario"}
            taken = service.ingest(
                [{**envelope, "id": f"m{next(ids):05}", **each} for each in step.ingest], origin="message"
            )
            faults = list(differences(taken.model_dump(mode="json"), step.expect, "ingest"))
            yield from faults + [f"rejected {problem}" for problem in taken.problems if faults]
        case Bill():
            service.bill(step.bill, allow_future=True)
        case Mark():
            marks[step.mark] = service.last_recorded_at()
        case Show():
            if step.known_at and step.known_at not in marks:
                raise BadInput(f"no earlier step marks {step.known_at!r}")
            answer = service.show(step.show, step.on, marks.get(step.known_at or ""))
            yield from differences(answer.model_dump(mode="json"), step.expect, f"{step.show} on {step.on}")


def differences(actual: Any, expected: Any, path: str = "") -> Iterator[str]:
    """An expectation names only the keys that it cares about, and amounts compare as decimals."""
    match actual, expected:
        case list(), dict() if expected and expected.keys() <= {"$has", "$lacks"}:
            for key, patterns in expected.items():
                for pattern in patterns if isinstance(patterns, list) else [patterns]:
                    found = any(next(differences(item, pattern), None) is None for item in actual)
                    if found != (key == "$has"):
                        yield f"{path} {'has' if found else 'lacks'} an item like {pattern}"
        case dict(), dict():
            for key, value in expected.items():
                yield from (
                    differences(actual[key], value, f"{path}.{key}") if key in actual else [f"{path} has no {key}"]
                )
        case list(), list():
            if len(actual) != len(expected):
                yield f"{path} has {len(actual)} items, not {len(expected)}"
            for index, pair in enumerate(zip(actual, expected, strict=False)):
                yield from differences(*pair, f"{path}[{index}]")
        case _ if actual != expected and _number(actual) != _number(expected):
            yield f"{path} is {actual!r}, not {expected!r}"


def _number(value: Any) -> object:
    try:
        number = Decimal(value) if type(value) in (str, int, Decimal) else None
    except InvalidOperation:
        number = None
    return number if number is not None and number.is_finite() else object()
