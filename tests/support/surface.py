"""What users' programs can rely on, one line each. `python -m tests.support.surface` prints it."""

import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path
from typing import get_args

import typer.main
from pydantic import BaseModel

import ugovor
from projections.results import own
from tests.support.cli import run
from ugovor.cli.application import application
from ugovor.web import create_app

BEYOND_THE_TOP = {
    "ugovor.cli": ["main"],
    "ugovor.example": ["load"],
    "ugovor.example.generator": ["generate"],
    "ugovor.scenarios": ["check", "differences", "play", "read_book"],
    "ugovor.service": ["Service", "connect"],
    "ugovor.web": ["create_app"],
}


def surface():
    with ugovor.connect("sqlite:///:memory:") as service:
        parts = (
            _python(service),
            _results(),
            _commands("ugovor", typer.main.get_command(application())),
            _routes(service),
        )
        return {line for part in (*parts, _messages()) for line in part}


def _python(service):
    for module, names in {"ugovor": ugovor.__all__, **BEYOND_THE_TOP}.items():
        for name in names:
            yield from _member(f"{module}.{name}", getattr(import_module(module), name))
    for owner in (service, service.as_customer("K-1")):
        for name in dir(owner):
            if not name.startswith("_") or name in ("__enter__", "__exit__"):
                yield from _member(f"{type(owner).__name__}.{name}", getattr(owner, name))


def _member(name, value):
    yield f"python {name}"
    if inspect.isclass(value) and issubclass(value, Exception):
        yield from (f"python {name} is a {base.__name__}" for base in value.__mro__[1:-3])
    elif inspect.isroutine(value) or inspect.isclass(value):
        parameters = list(inspect.signature(value).parameters.values())
        # A new argument without a default would break callers as surely as a lost one.
        required = [
            x.name for x in parameters if x.default is x.empty and x.kind not in (x.VAR_POSITIONAL, x.VAR_KEYWORD)
        ]
        yield f"python {name} requires ({', '.join(required)})"
        for place, each in enumerate(parameters):
            by_place = each.kind is each.POSITIONAL_OR_KEYWORD
            yield f"python {name}({each.replace(annotation=each.empty)})" + f" at {place}" * by_place


def _results():
    # `ugovor.results` does not name those of a customer's own pages, but public methods return them.
    for name, model in (vars(own) | vars(ugovor.results)).items():
        if inspect.isclass(model) and issubclass(model, BaseModel):
            yield from (f"result {name}.{field.alias or key}" for key, field in model.model_fields.items())


def _commands(name, command):
    yield f"command {name} requires ({', '.join(x.opts[0] for x in command.params if x.required)})"
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            yield f"command {name} {flag}"
            yield from (f"command {name} {flag} {choice}" for choice in _choices(parameter.type_descriptor.annotation))
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", below)


def _choices(annotation):
    return [annotation] if isinstance(annotation, str) else [x for each in get_args(annotation) for x in _choices(each)]


def _routes(service):
    web = create_app(service)
    for path, methods in web.openapi()["paths"].items():
        for method, route in methods.items():
            name, parameters = f"route {method.upper()} {path}", route.get("parameters", ())
            yield f"{name} requires ({', '.join(sorted(x['name'] for x in parameters if x['required']))})"
            yield from (f"{name} {each['name']}" for each in parameters)


def _messages():
    with tempfile.TemporaryDirectory() as folder:
        run("sqlite:///:memory:", "schema", folder)
        document = json.loads(Path(folder, "asyncapi.json").read_text("utf-8"))
        taken = {each.name.removesuffix(".schema.json") for each in Path(folder).iterdir()}
    yield from (f"topic {topic}" for topic in document["channels"])
    for kind, each in document["components"]["messages"].items():
        yield from _fields(f"message {kind} data", each["payload"]["properties"]["data"], kind in taken)


def _fields(name, schema, is_taken):
    if is_taken and "properties" in schema:
        yield f"{name} requires ({', '.join(sorted(schema.get('required', ())))})"
    yield from (f"{name} = {value}" for value in schema.get("enum", ()))
    for option in schema.get("anyOf", ()):
        yield from _fields(name, option, is_taken)
    if "items" in schema:
        yield from _fields(f"{name}[]", schema["items"], is_taken)
    for field, below in schema.get("properties", {}).items():
        yield f"{name}.{field}"
        yield from _fields(f"{name}.{field}", below, is_taken)


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
