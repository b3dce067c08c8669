"""The API reference, from the public signatures and docstrings."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

WIDTH = 100


def api_reference() -> Iterator[str]:
    """Yields the signature and docstring of everything that the three public packages offer."""
    import cge

    packages = {
        package: [name for name in package.__all__ if not name.startswith("_")]
        for package in (cge, cge.sam, cge.dsge)
    }
    public = {getattr(one, name): f"{one.__name__}.{name}" for one in packages for name in packages[one]}
    yield "# API reference"
    yield (
        "These are the public names, which keep working in later releases. `cge.__version__` is the "
        "installed release. [Python](python.md) is the guide, with examples."
    )
    rows = [
        f"| `{package.__name__}` | {', '.join(link(package.__name__, name) for name in names)} |"
        for package, names in packages.items()
    ]
    yield "\n".join(["| Package | Offers |", "|---|---|", *rows])
    for package, names in packages.items():
        yield from (f"## {package.__name__}", docstring(package))
        for name in sorted(names, key=lambda name: name[0].isupper()):  # functions before classes
            offered = getattr(package, name)
            yield f"### `{package.__name__}.{name}`"
            if inspect.isclass(offered):
                yield from describe_class(offered, public)
            else:
                yield from describe_function(offered)


def link(package: str, name: str) -> str:
    """Links to a name's heading. Where two differ only in case, the class's anchor ends in -1."""
    has_twin = name != name.lower() and name.lower() in sys.modules[package].__all__
    return f"[`{name}`](#{(package + name).replace('.', '').lower()}{'-1' * has_twin})"


def describe_function(function: Callable[..., Any]) -> Iterator[str]:
    yield from (code(signature(function)), docstring(function))


def describe_class(cls: type, public: dict[Any, str]) -> Iterator[str]:
    """Yields a class's purpose and attributes, and then its methods. `public` names the other classes."""
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("cge.")]
    yield docstring(cls)
    if issubclass(cls, Exception):
        yield f"It is a `{next(base for base in cls.__mro__ if base not in ours).__name__}`."
    elif (parent := cls.__bases__[0]) in public:
        yield f"It has all that `{public[parent]}` has, and also what follows."
        ours = [cls]
    if found := {name: line for base in ours for name, line in attributes(base) if name[0] != "_"}:
        yield code("\n".join(found.values()))
    members = {name: member for base in ours for name, member in vars(base).items() if name[0] != "_"}
    for name, member in members.items():
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            yield f"#### `{cls.__name__}.{name}`"
            yield from (code(f"{name}: {source_of(definition(getter).returns)}"), docstring(getter))
        elif inspect.isfunction(method := inspect.unwrap(member)):
            yield f"#### `{cls.__name__}.{name}`"
            yield from describe_function(method)


def attributes(cls: type) -> Iterator[tuple[str, str]]:
    """Yields the name and declaration of each field, and of each attribute that `__init__` sets."""
    body = definition(cls).body
    fields = [node for node in body if isinstance(node, ast.AnnAssign)]
    constructor = [node for node in body if isinstance(node, ast.FunctionDef) and node.name == "__init__"]
    inside = [node for function in constructor for node in ast.walk(function)]
    for node in inside:
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr, node.attr
    for node in [*fields, *(node for node in inside if isinstance(node, ast.AnnAssign))]:
        if node in fields or isinstance(node.target, ast.Attribute):
            name = source_of(node.target).removeprefix("self.")
            yield name, f"{name}: {source_of(node.annotation)}"


def signature(function: Callable[..., Any]) -> str:
    """Gives a signature as the source has it, so that the page is the same with any version of a library."""
    node = definition(function)
    given = node.args
    declared = [*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg]
    types = {one.arg: source_of(one.annotation) for one in declared if one}
    defaults = {one.arg: value for one, value in zip(given.args[::-1], given.defaults[::-1], strict=False)}
    defaults |= {one.arg: value for one, value in zip(given.kwonlyargs, given.kw_defaults, strict=True)}
    parts: list[str] = []
    for name, one in inspect.signature(function).parameters.items():
        if one.kind is one.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        stars = "*" * (one.kind is one.VAR_POSITIONAL) + "**" * (one.kind is one.VAR_KEYWORD)
        default = f" = {ast.unparse(defaults[name])}" if defaults.get(name) else ""
        if name not in ("self", "cls"):
            parts.append(f"{stars}{name}: {types[name]}{default}")
    result = f") -> {source_of(node.returns)}"
    line = f"{node.name}({', '.join(parts)}{result}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{node.name}(", *(f"    {part}," for part in parts), result])


def definition(thing: Any) -> Any:
    """Parses the source of a function or class."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def source_of(annotation: ast.expr | None) -> str:
    """Gives an annotation without the quotes that delay its import."""
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        return annotation.value
    return ast.unparse(annotation) if annotation else "Any"


def docstring(thing: Any) -> str:
    """Gives the docstring that was written, and not one that `dataclass` or `NamedTuple` made up."""
    return (ast.get_docstring(definition(thing)) if inspect.isclass(thing) else inspect.getdoc(thing)) or ""


def code(text: str) -> str:
    return f"```python\n{text}\n```"
