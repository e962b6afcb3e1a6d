"""The names, arguments and flags that programs may rely on.

data/surface.txt only ever grows. After adding to the surface on purpose, run this file as a script
to append the new lines.
"""

import inspect
from importlib import import_module
from pathlib import Path

import pyclust
import pyclust.series
from pyclust.cli import COMMANDS
from pyclust.dialects import correl

ROOT = Path(__file__).parent.parent
PINNED = ROOT / "tests" / "data" / "surface.txt"
TRAJECTORY = "read", "files", "run_index", "frame_in_file", "times"


def arguments(name, function):
    yield name
    for place, (word, given) in enumerate(inspect.signature(function).parameters.items()):
        if word != "self":
            where = f" at {place}" if given.kind == given.POSITIONAL_OR_KEYWORD else ""
            default = "" if given.default is given.empty else f"={given.default!r}"
            yield f"{name}({word}{default}){where}"


def described(name, thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        yield f"{name} is a {thing.__base__.__name__}"
        return
    yield from arguments(name, thing) if callable(thing) else [name]
    for word in dir(thing) if inspect.isclass(thing) else []:
        member = getattr(thing, word)
        if (
            word.startswith("_")
            or inspect.isbuiltin(member)
            or (inspect.ismethoddescriptor(member) and callable(member))
        ):
            continue
        yield from arguments(f"{name}.{word}", member) if callable(member) else [f"{name}.{word}"]


def surface():
    for module in pyclust, pyclust.series:
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))
    # What the manual shows of objects that have no public constructor.
    yield from arguments("pyclust.dialects.correl.run", correl.run)
    traj = pyclust.load(ROOT / "examples" / "ypgdv" / "run1.xtc", stop=20)
    scan = pyclust.scan(traj, pyclust.Hierarchical(), n_clusters=[2, 3])
    for name, (thing, words) in {
        "Trajectory": (traj, TRAJECTORY),
        "Scan": (scan, dir(scan)),
    }.items():
        for word in (word for word in words if not word.startswith("_")):
            member = getattr(thing, word)
            yield from (
                arguments(f"{name}.{word}", member)
                if inspect.ismethod(member)
                else [f"{name}.{word}"]
            )
    yield from (f"pyclust {command}" for command in COMMANDS)
    for command in "cluster", "scan", "assign":  # a drop-in's flags are its tool's
        for action in import_module(COMMANDS[command][0]).parser()._actions:
            for flag in action.option_strings:
                yield f"pyclust {command} {flag}"
                yield from (f"pyclust {command} {flag} {word}" for word in action.choices or ())


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_that_was_offered_has_gone_or_changed():
    assert sorted(pinned() - set(surface())) == []


def test_nothing_has_become_public_by_accident():
    assert sorted(set(surface()) - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | set(surface()))) + "\n", encoding="utf-8")
