"""Imports run one way, and no drop-in imports another."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "src"

# A part may import those of its own layer, and of the layers below it.
LAYERS = [
    "__main__",
    "cli dialects",
    "console parser",
    "api choose scanning",
    "report result",
    "distribution grading job matrix methods metrics",
    "memory progress resources tasks",
    "data series",
    "io select",
    "_core checks errors",
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts.split()}
FILES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.glob("pyclust/**/*.py")
}


def statements(node, *, deferred):
    """The imports that run; with `deferred`, also those inside functions."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child
        elif isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING":
            continue
        elif deferred or not isinstance(child, ast.FunctionDef):
            yield from statements(child, deferred=deferred)


def imported(module, *, deferred):
    path = FILES[module]
    package = ".".join(path.parent.relative_to(SOURCE).parts)
    for node in statements(ast.parse(path.read_text(encoding="utf-8")), deferred=deferred):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        else:
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{base}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else base for name in names)


EDGES = [
    (module.split("."), target.split("."))
    for module in FILES.keys() - {"pyclust"}
    for target in imported(module, deferred=True)
    if target.startswith("pyclust.")
]


def test_every_part_has_a_layer():
    assert {module.split(".")[1] for module in FILES.keys() - {"pyclust"}} | {"_core"} == set(DEPTH)


def test_no_part_imports_one_above_it():
    assert [(a, b) for a, b in EDGES if DEPTH[b[1]] < DEPTH[a[1]]] == []


def test_no_drop_in_imports_another_or_the_native_commands():
    of_drop_ins = [(a, b) for a, b in EDGES if a[1] == "dialects" and b[1] in ("dialects", "cli")]
    assert of_drop_ins
    assert [(a, b) for a, b in of_drop_ins if a[:3] != b[:3]] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imported(module, deferred=False)) - {module} for module in FILES}
    TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle
