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
    if not isinstance(step, dict):
        return None
    for name in ("ingest", "bill", "mark", "show"):
        if name in step:
            return name
    return None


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
        place = ".".join(map(str, first["loc"])) or "the file"
        raise BadInput(f"{name}: {place}: {first['msg']}") from None
    except ValueError as error:
        raise BadInput(f"{name} is not valid JSON in UTF-8 or UTF-16: {error}") from None


def check(*paths: str | Path) -> Checked:
    """Runs each scenario in a fresh store of its own."""
    books = [read_book(Path(path)) for path in paths]  # First, so that a bad file is refused before any is run.
    outcomes = []
    for path, book in zip(paths, books, strict=True):
        for scenario in book.scenarios:
            with connect("sqlite:///:memory:") as service:
                faults = list(play(service, book, scenario))
            outcomes.append(ScenarioOutcome(file=str(path), title=scenario.title, faults=faults))
    failed = len([each for each in outcomes if each.faults])
    return Checked(passed=len(outcomes) - failed, failed=failed, scenarios=outcomes)


def play(service: Service, book: Book, scenario: Scenario) -> Iterator[str]:
    """Each way in which the service's answers differ from those expected."""
    ids = count()
    marks: dict[str, datetime] = {}
    for number, step in enumerate([Ingest(ingest=book.given), *scenario.steps]):
        place = f"step {number}" if number else "given"
        try:
            for fault in _take(service, step, ids, marks):
                yield f"{place}: {fault}"
        except UgovorError as error:
            yield f"{place}: {error}"


def _take(service: Service, step: Step, ids: Iterator[int], marks: dict[str, datetime]) -> Iterator[str]:
    match step:
        case Ingest():
            envelope = {"specversion": "1.0", "source": "scenario"}
            messages = [{**envelope, "id": f"m{next(ids):05}", **each} for each in step.ingest]
            taken = service.ingest(messages, origin="message")
            faults = list(differences(taken.model_dump(mode="json"), step.expect, "ingest"))
            yield from faults
            if faults:
                for problem in taken.problems:
                    yield f"rejected {problem}"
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
            yield from _item_differences(actual, expected, path)
        case dict(), dict():
            for key, value in expected.items():
                if key in actual:
                    yield from differences(actual[key], value, f"{path}.{key}")
                else:
                    yield f"{path} has no {key}"
        case list(), list():
            if len(actual) != len(expected):
                yield f"{path} has {len(actual)} items, not {len(expected)}"
            for index, (item, expected_item) in enumerate(zip(actual, expected, strict=False)):
                yield from differences(item, expected_item, f"{path}[{index}]")
        case _ if not _are_equal(actual, expected):
            yield f"{path} is {actual!r}, not {expected!r}"


def _item_differences(items: list[Any], expected: dict[str, Any], path: str) -> Iterator[str]:
    """`$has` and `$lacks` each give one pattern or a list of them."""
    for key, patterns in expected.items():
        if not isinstance(patterns, list):
            patterns = [patterns]
        for pattern in patterns:
            found = any(_matches(item, pattern) for item in items)
            if key == "$has" and not found:
                yield f"{path} lacks an item like {pattern}"
            if key == "$lacks" and found:
                yield f"{path} has an item like {pattern}"


def _matches(item: Any, pattern: Any) -> bool:
    return not list(differences(item, pattern))


def _are_equal(actual: Any, expected: Any) -> bool:
    if actual == expected:
        return True
    number = _number(actual)
    return number is not None and number == _number(expected)


def _number(value: Any) -> Decimal | None:
    if type(value) not in (str, int, Decimal):
        return None
    try:
        number = Decimal(value)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None
