"""No refusal that a page can show is written as bare English."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
WORDED = (
    "consumers/messages",
    "consumers/intake",
    "consumers/jobs",
    "infra/mail",
    "ugovor/arguments.py",
    "ugovor/service",
    "ugovor/http",
    "ugovor/web",
    "ugovor/console",
    "ugovor/documents/printer.py",
    "ugovor/documents/batches/bank.py",
)
ONLY_IN_A_SHELL = ("consumers/jobs/archive", "consumers/jobs/parameter_sets.py")
_NOT_FOR_USERS = ("TypeError", "AssertionError", "RuntimeError", "NotImplementedError")
_HOLDS_A_REFUSAL = re.compile(r"(^|[._])(reason|message|problem|fault|error|warning|obstacle)s?$")
_TAKES_A_REFUSAL = re.compile(r"(Fault|NotApplied|HTTPException|require|forbid|blame|set_reason)$")
_LISTS_A_REFUSAL = re.compile(r"(warnings|problems|obstacles)\.append$")
_GIVES_A_REFUSAL = re.compile(r"^_?(why_|obstacle|misfit|doubt|cause|status_and_detail)")


def _sentences(node):
    """The texts of several words in it, but for those that are a phrase's values."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("say", "phrase", "as_message"):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        if re.search(r"[a-z] +[a-z]|^ [a-z]|[a-z]:? $", node.value, re.IGNORECASE):
            yield node
        return
    for child in ast.iter_child_nodes(node):
        yield from _sentences(child)


def _refusals_in(node):
    match node:
        case ast.Raise(exc=ast.Call() as call) if ast.unparse(call.func) not in _NOT_FOR_USERS:
            return [call]
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target):
            return [node.value] if _HOLDS_A_REFUSAL.search(ast.unparse(target)) else []
        case ast.keyword(arg=str(name)) if _HOLDS_A_REFUSAL.search(name):
            return [node.value]
        case ast.Call():
            name = ast.unparse(node.func)
            if name == "Incoming":
                return node.args[2:]
            if _TAKES_A_REFUSAL.search(name) or _LISTS_A_REFUSAL.search(name):
                return node.args
        case ast.FunctionDef() if _GIVES_A_REFUSAL.search(node.name):
            return [each for each in ast.walk(node) if isinstance(each, ast.Return)]
    return []


def bare_english(source):
    """The numbers of its lines."""
    refusals = [each for node in ast.walk(ast.parse(source)) for each in _refusals_in(node)]
    return sorted({sentence.lineno for each in refusals for sentence in _sentences(each)})


def test_each_refusal_has_a_phrase():
    found = []
    for place in WORDED:
        files = [ROOT / place] if place.endswith(".py") else list((ROOT / place).rglob("*.py"))
        assert files, place
        for file in files:
            name = file.relative_to(ROOT).as_posix()
            if not name.startswith(ONLY_IN_A_SHELL):
                found += [f"{name}:{line}" for line in bare_english(file.read_text("utf-8"))]
    assert found == [], "write these with `say`"


@pytest.mark.parametrize(
    "source",
    [
        'raise BadInput(f"{day} is wrong")',
        'raise Refused(f"{one}: " + "not now")',
        'row.reason = "it was erased"',
        'reason += ", now retracted"',
        'Unsent(reason=f"history_unreadable: {error}")',
        'self.warnings.append("It is late.")',
        'Incoming(b"", origin, "it is empty")',
        'def why_not(): return "it is too high"',
    ],
)
def test_bare_english_is_found(source):
    assert bare_english(source) == [1]
