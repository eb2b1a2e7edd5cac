"""The names that users' scripts rely on, as facts of the form "OWNER: FACT".

A later release keeps every fact, except that it may drop one that starts with "needs" and may not add one.
"""

import ast
import dataclasses
import inspect
import json
import re
import textwrap

from cli_support import run
from releases import read_json, read_rows

# Those of the other classes take the engine's messages or a scene's nodes, and are not for users.
CONSTRUCTED_BY_USERS = {"Client", "BlockheadLogic"}
PROTOCOLS = {"__len__", "__getitem__", "__iter__", "__enter__", "__exit__"}


def broken(released, now):
    released, now = set(released), set(now)
    owners = {fact.split(": ")[0] for fact in released}
    gone = [f"gone: {fact}" for fact in released - now if ": needs " not in fact]
    needs = (fact for fact in now - released if ": needs " in fact)
    return sorted(gone + [f"new: {fact}" for fact in needs if fact.split(": ")[0] in owners])


def command_facts(blockhead):
    top = run(blockhead, "--help")
    yield from help_facts("blockhead", top)
    for command in (term.split()[0] for term, _ in _section(top, "Commands")):
        yield from help_facts(f"blockhead {command}", run(blockhead, command, "--help"))


def help_facts(owner, text):
    [(usage, _)] = _section(text, "Usage")
    yield f"{owner}: exists"
    for place, (optional, many) in enumerate(re.findall(r"(\[?)<[^>]+>(\.\.\.)?", usage), 1):
        yield f"{owner}: takes argument {place}"
        if many:
            yield f"{owner}: takes several of argument {place}"
        if not optional:
            yield f"{owner}: needs argument {place}"
    for place, (_, description) in enumerate(_section(text, "Arguments"), 1):
        for choices in re.findall(r"^One of (.*?)\.", description):
            yield from (f"{owner}: takes {choice} as argument {place}" for choice in choices.split(", "))
    for term, _ in _section(text, "Options"):
        flags, value = re.match(r"(.*?)(?: <(.*)>)?(?: \(REQUIRED\))?$", term).groups()
        for flag in flags.split(", "):
            yield f"{owner}: takes {flag} {'with a value' if value else 'alone'}"
            if value and value.islower() and "|" in value:
                yield from (f"{owner}: takes {flag} {choice}" for choice in value.split("|"))
        if term.endswith("(REQUIRED)"):
            yield f"{owner}: needs {flags.split(', ')[-1]}"


def _section(text, title):
    body = re.search(rf"(?ms)^{title}:\n(.*?)(?:\n\n|\Z)", text)
    return re.findall(r"(?m)^  (\S.*?)(?:  +(.*))?$", body[1] if body else "")


def python_facts(package, manual=None):
    """With a manual, a class has only its fields and the members that the manual's code names."""
    code = " ".join(re.findall(r"(?s)```.*?```|`.*?`", manual or ""))
    named = set(re.findall(r"\w+", code)) | PROTOCOLS
    for name in package.__all__:
        owner, thing = f"{package.__name__}.{name}", getattr(package, name)
        yield f"{owner}: exists"
        if isinstance(thing, str):
            yield f"{owner}: is {thing!r}"
        elif inspect.isclass(thing):
            yield from class_facts(owner, thing, lambda member: manual is None or member in named)
        elif callable(thing):
            yield from _call_facts(owner, inspect.signature(thing).parameters.values())


def class_facts(owner, cls, wanted=lambda member: True):
    fields = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    if issubclass(cls, Exception):
        yield from (f"{owner}: is caught as {base.__name__}" for base in cls.__mro__[1:-2])
    if fields or cls.__name__ in CONSTRUCTED_BY_USERS:
        yield from _call_facts(f"{owner}()", inspect.signature(cls).parameters.values())
    for member in fields | {member for member in _members(cls) if wanted(member)}:
        if member.startswith("_") and member not in PROTOCOLS:
            continue
        found = inspect.getattr_static(cls, member, None)
        if inspect.isfunction(found) or isinstance(found, (classmethod, staticmethod)):
            parameters = list(inspect.signature(getattr(cls, member)).parameters.values())
            yield from _call_facts(f"{owner}.{member}()", parameters[inspect.isfunction(found) :])
        else:
            yield f"{owner}: has {member}"


def _members(cls):
    """Those of its instances too."""
    for base in cls.__mro__:
        if base.__module__.split(".")[0] == cls.__module__.split(".")[0]:
            yield from vars(base)
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if stored and getattr(node.value, "id", None) == "self":
                    yield node.attr


def _call_facts(owner, parameters):
    yield f"{owner}: exists"
    for place, parameter in enumerate(parameters, 1):
        name, kind, default = parameter.name, parameter.kind, parameter.default
        if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{owner}: takes {kind.description} arguments"
        elif not name.startswith("_"):
            yield f"{owner}: takes {name}"
            if kind != parameter.KEYWORD_ONLY:
                yield f"{owner}: takes {name} as argument {place}"
            if default is parameter.empty:
                yield f"{owner}: needs {name}"
            elif isinstance(default, (str, int, float, tuple, type(None))):
                yield f"{owner}: takes {name}={default!r} by default"


def output_facts(blockhead, client, fits):
    """The files, columns and keys of a new fit of each model, and of the commands that read them."""
    for model in client.models():
        for option in model.options:
            yield f"model {model.name}: takes {option.name}"
            yield from (f"model {model.name}: takes {option.name} {choice}" for choice in option.choices)
    for name, folder in fits.items():
        yield from folder_facts(f"{name} fit", folder)
        with client.load_fit(folder) as fit:
            yield from (f"{name} fit: has the map {map_name}" for map_name in fit.maps)
            tables = {"table()": fit.table(), "fascicle_table()": fit.fascicle_table()}
            tables.update(("profile", fascicle.profile) for fascicle in fit.fascicles())
        for title, table in tables.items():
            yield from (f"{name} fit, {title}: has the column {c} [{table[c].unit}]" for c in table)
    heading = run(blockhead, "white-matter", fits["tissue"], fits["blocks"]).splitlines()[0]
    yield from (f"white-matter: has the column {column}" for column in heading.split(","))
    info = run(blockhead, "info", "dwi.nii", "--grad", "dwi.b", "--json", cwd=fits["blocks"].parents[1])
    yield from (f"info --json: has the key {key}" for key in json.loads(info))


def folder_facts(owner, folder):
    for path in folder.iterdir():
        yield f"{owner}: has the file {path.name}"
        if path.suffix == ".csv":
            yield from (f"{owner}, {path.name}: has the column {column}" for column in read_rows(path)[0])
        elif path.suffix == ".json":
            yield from (f"{owner}, {path.name}: has the key {key}" for key in read_json(path))
