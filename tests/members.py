"""The public members of everything exported, with the arguments of each.

``tests/data/released_members.txt`` holds those of every release so far. For a new one,
append the output of ``python tests/members.py``.
"""

import importlib.util
import inspect


def _arguments(function):
    try:
        names = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return []
    names = [*names, *getattr(function.__init__, "former_keywords", ())]
    return [name for name in names if name != "self" and not name.startswith("_")]


def _members_of(cls):
    declared = (vars(base).get("__annotations__", ()) for base in cls.__mro__)
    for name in {*dir(cls)}.union(*declared):
        owner = next((c for c in cls.__mro__ if name in vars(c)), cls)
        if not name.startswith("_") and owner.__module__.startswith("volroot"):
            yield name
            if inspect.isroutine(member := getattr(cls, name, None)):
                yield from (f"{name}({each})" for each in _arguments(member))


def members():
    """Return, for each exported object, words like "fit", "fit(rng)", "(lags)"."""
    found = {}
    for home in ("volroot", "volroot.simulation", "volroot.extending"):
        if importlib.util.find_spec(home) is None:
            continue
        module = importlib.import_module(home)
        for name in module.__all__:
            item, words = getattr(module, name), set()
            if inspect.isclass(item) or inspect.isfunction(item):
                words |= {f"({each})" for each in _arguments(item)}
            if inspect.isclass(item):
                words |= {*_members_of(item)}
            found[f"{home}.{name}"] = words
    return found


if __name__ == "__main__":
    for path, words in sorted(members().items()):
        print(path, *sorted(words))
