"""Importing `domain` so that each operation that can be changed goes through the switch. No file is written."""

import ast
import operator
import sys
from collections import Counter
from copy import deepcopy
from importlib import import_module
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

from tests.mutants.changes import COMPARISONS, OPERATIONS, changes_of_call, changes_of_sum
from tests.mutants.switch import Mutant

ROOT = Path(__file__).parents[2]
WORK_OUT = "_work_out_"


def import_domain(switch):
    assert "domain" not in sys.modules, "it is too late to rewrite it"
    sys.meta_path.insert(0, Finder(switch))
    for path in sorted(ROOT.glob("domain/**/*.py")):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        import_module(name.removesuffix(".__init__"))


class Finder:
    def __init__(self, switch):
        self._switch = switch

    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] != "domain":
            return None
        spec = PathFinder.find_spec(name, path or [str(ROOT)])
        if spec:
            spec.loader = Loader(name, spec.origin, self._switch)
        return spec


class Loader(SourceFileLoader):
    def __init__(self, name, path, switch):
        super().__init__(name, path)
        self._switch = switch

    def exec_module(self, module):
        path = Path(self.path)
        rewriter = Rewriter(self._switch, path.relative_to(ROOT).as_posix())
        tree = ast.fix_missing_locations(rewriter.visit(ast.parse(path.read_bytes())))
        setattr(module, WORK_OUT, self._switch.work_out)
        exec(compile(tree, self.path, "exec"), vars(module))


class Rewriter(ast.NodeTransformer):
    """`a < b` becomes `work_out(7, a, b)`, and `cents(a)` becomes `work_out(8, cents, a)`."""

    def __init__(self, switch, path):
        self._switch = switch
        self._path = path
        self._scope = []
        self._seen = Counter()

    def visit_FunctionDef(self, node):
        self._scope.append(node.name)
        self.generic_visit(node)
        self._scope.pop()
        return node

    visit_ClassDef = visit_FunctionDef

    def visit_Compare(self, node):
        if len(node.ops) > 1:
            return self.visit(_unchained(node))
        kind = type(node.ops[0])
        if kind not in COMPARISONS:
            return self.generic_visit(node)
        return self._switched(node, OPERATIONS[kind], COMPARISONS[kind], [node.left, *node.comparators])

    def visit_BinOp(self, node):
        changes = changes_of_sum(node)
        if not changes:
            return self.generic_visit(node)
        return self._switched(node, OPERATIONS[type(node.op)], changes, [node.left, node.right])

    def visit_Call(self, node):
        changes = changes_of_call(node)
        if not changes:
            return self.generic_visit(node)
        return self._switched(node, operator.call, changes, [node.func, *node.args], node.keywords)

    def _switched(self, node, operation, changes, operands, named=()):
        text = f"{'.'.join(self._scope)}: {ast.unparse(node)}"
        self._seen[text] += 1
        if self._seen[text] > 1:
            text += f" #{self._seen[text]}"
        mutants = [Mutant(self._path, node.lineno, f"{text} -> {name}", each) for name, each in changes.items()]
        place = ast.Constant(self._switch.add(operation, mutants))
        call = ast.Call(ast.Name(WORK_OUT, ast.Load()), [place, *operands], list(named))
        return ast.copy_location(self.generic_visit(call), node)


def _unchained(node):
    """`a < b < c` as `a < b and b < c`."""
    pairs = []
    left = node.left
    for comparison, right in zip(node.ops, node.comparators, strict=True):
        pairs.append(ast.copy_location(ast.Compare(left, [comparison], [right]), node))
        left = deepcopy(right)
    return ast.copy_location(ast.BoolOp(ast.And(), pairs), node)
