"""Runs MATLAB statements. It only computes: it can write no file and start no program."""

import math
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from cge.common import InputError
from cge.dsge.language.matlab_lines import assigned, first_word
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Statement
from cge.dsge.matlab import arrays, parse
from cge.dsge.matlab.library import FUNCTIONS, PRESENTATION
from cge.dsge.matlab.parse import CannotRun, Node
from cge.dsge.matlab.program import Block, Files, Function, Program, nest
from cge.dsge.matlab.searches import minimise, search
from cge.dsge.matlab.signals import Jump, Raised, Unknown, UnknownRead

MOST_STEPS = 200_000
_FAULTS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def _by_value(value: Any) -> Any:
    """Gives a value that later statements cannot change.

    Other values are never changed in place, but Dynare's structures are.
    """
    return value.snapshot() if hasattr(value, "snapshot") else value


@dataclass
class _Anonymous:
    """A function such as @(x) f(x, 2), which passes on all the results of its body."""

    results: Callable[..., tuple]

    def __call__(self, *values: Any) -> Any:
        return self.results(*values)[0]


class Interpreter:
    """Runs MATLAB statements.

    `variables` is one workspace. `shared` holds Dynare's globals, and `extra` its functions.
    """

    def __init__(
        self,
        variables: dict[str, Any],
        files: Files,
        shared: MutableMapping[str, Any],
        extra: dict[str, Callable],
    ):
        self.variables, self.files, self.shared, self.extra = variables, files, shared, extra
        self.globals: set[str] = set()
        self.siblings: dict[str, Function] = {}
        self.trail: list[Place | None] = [None]  # the statement last started, here or in a function called
        self.steps = [0]
        self.on_search: Callable[[str], None] = lambda function: None
        self._ends: list[float] = []

    def _child(self, variables: dict[str, Any], siblings: dict[str, Function]) -> "Interpreter":
        child = Interpreter(variables, self.files, self.shared, self.extra)
        child.siblings, child.trail, child.steps = siblings, self.trail, self.steps
        child.on_search = self.on_search
        return child

    def run(self, program: Program) -> Iterator[Statement]:
        """Runs a program, and yields the Dynare statements that it meets."""
        for item in program:
            if isinstance(item, Block):
                yield from self.block(item)
            elif item.name == "matlab":
                self.line(item)
            else:
                yield item

    def block(self, block: Block) -> Iterator[Statement]:
        first, *others = block.branches
        if not block.closed:
            raise CannotRun(f"its `{first.word}` has no `end`")
        if first.word == "try":
            try:
                yield from self.run(first.body)
            except Raised:
                yield from self.run(others[0].body if others else [])
        elif first.word in ("if", "switch"):
            yield from self.run(self._chosen(block))
        else:
            for _ in self._turns(first.word, first.head):
                try:
                    yield from self.run(first.body)
                except Jump as jump:
                    if str(jump) == "return":
                        raise
                    if str(jump) == "break":
                        break

    def _chosen(self, block: Block) -> Program:
        for branch in block.branches:
            if branch.word in ("else", "otherwise"):
                return branch.body
            if branch.word in ("if", "elseif") and self._holds(branch.head):
                return branch.body
            if branch.word == "case":
                subject, case = self._head(block.branches[0].head), self._head(branch.head)
                if any(np.array_equal(subject, one) for one in (case if isinstance(case, list) else [case])):
                    return branch.body
        return []

    def _turns(self, word: str, head: Statement) -> Iterator[None]:
        while word == "while" and self._holds(head):
            yield
        if word != "while":
            items, targets = self._head(head), parse.statement(head.text)[0]
            if len(targets) != 1 or targets[0][0] != "name":
                raise CannotRun("it cannot be read")
            for item in arrays.matrix(items).T:
                self._step(head)
                self.assign(targets[0], arrays.tidy(item[:, None]))
                yield

    def _holds(self, head: Statement) -> bool:
        return self.guarded(lambda: arrays.truth(self._head(head)))

    def _head(self, head: Statement) -> Any:
        self._step(head)
        return self.guarded(lambda: self.value(parse.statement(head.text)[1]))

    def _step(self, statement: Statement) -> None:
        self.trail[0] = statement.place
        self.steps[0] += 1
        if self.steps[0] > MOST_STEPS:
            raise CannotRun(f"it passes the limit of {MOST_STEPS:,} steps")

    def guarded(self, action: Callable[[], Any]) -> Any:
        """Runs an action, and turns Python's errors into CannotRun.

        A mismatch of shapes or kinds is either the user's, or a form of call that is not supported.
        """
        try:
            with np.errstate(all="ignore"):
                return action()
        except _FAULTS as fault:
            if isinstance(fault, InputError):
                raise
            raise CannotRun("its values do not fit the operations, as far as they are supported") from None

    def line(self, statement: Statement) -> None:
        self._step(statement)
        if statement.text in ("break", "continue", "return"):
            raise Jump(statement.text)
        if first_word(statement.text) not in PRESENTATION or assigned(statement.text):
            self.guarded(partial(self._execute, statement.text))

    def _execute(self, text: str) -> None:
        targets, expression = parse.statement(text)
        results = self._results(expression)
        if not targets and first_word(text) == "load" and not self.has("load"):
            loaded = results[0]
            if not isinstance(loaded, dict):  # a text file's numbers take its name
                loaded = {PurePath(self.value(expression[2][0])).stem: loaded}
            for name, value in loaded.items():
                self.assign(("name", name), value)
        if len(targets) == 2 and first_word(text.partition("=")[2].strip()) == "size":
            results = tuple(results[0].ravel())
        if len(results) < len(targets):
            raise CannotRun("it asks for more results than are supported")
        for target, result in zip(targets, results, strict=False):
            self.assign(target, result)

    def assign(self, target: Node, value: Any) -> None:
        kind, inner = target[:2]
        if kind == "name":
            if inner in self.globals and inner in self.shared and hasattr(self.shared[inner], "replace_by"):
                if value is not self.shared[inner]:
                    self.shared[inner].replace_by(value)
            elif inner in self.globals:
                self.shared[inner] = value
            else:
                self.variables[inner] = _by_value(value)
            return
        old = self._current(inner)
        if kind == "field":
            name = self.value(target[2])
            self.assign(
                inner,
                old.with_field(name, value) if hasattr(old, "with_field") else (old or {}) | {name: value},
            )
        elif kind == "apply":
            self.assign(inner, arrays.put(old, self._indexes(old, target[2]), value))
        else:
            self.assign(inner, arrays.put_cell(old, self._indexes(old, target[2]), value))

    def _current(self, node: Node) -> Any:
        """Gives what is there now, or None."""
        if node[0] == "name" and node[1] not in self.variables and node[1] not in self.globals:
            return None
        if node[0] == "field" and type(owner := self._current(node[1])) in (dict, type(None)):
            return (owner or {}).get(self.value(node[2]))
        return self.value(node)

    def value(self, node: Node) -> Any:
        return node[1] if node[0] == "constant" else getattr(self, f"_{node[0]}")(*node[1:])

    def _results(self, node: Node) -> tuple:
        head, arguments = (node[1], node[2]) if node[0] == "apply" else (node, ())
        if head[0] == "name" and not self.has(head[1]) and head[1] != "end":
            return self.call(head[1], *self._arguments(arguments))
        return (self.value(node),)

    def _arguments(self, nodes: tuple[Node, ...]) -> Iterator[Any]:
        """Gives a call's arguments, among which `cells{:}` stands for all its contents."""
        for node in nodes:
            yield from self._apply(*node[1:]) if node[0] == "content" else (self.value(node),)

    def has(self, name: str) -> bool:
        return name in self.variables or name in self.globals

    def call(self, function: Any, *arguments: Any) -> tuple:
        """Gives all the results of a function, which is given by its name or as a value."""
        if callable(function):
            return function.results(*arguments) if hasattr(function, "results") else (function(*arguments),)
        own = self.siblings.get(function) or self.files.get(function)
        if isinstance(own, Function):
            return self.call_own(own, arguments)
        if own is not None:
            self.script(own)
            return ()
        if function in ("fsolve", "csolve", "fmincon"):
            self.on_search(function)
        if function in ("fsolve", "fzero", "csolve"):
            more = arguments[5 if function == "csolve" else 3 :]
            return search(function, lambda point: self.call(arguments[0], point, *more)[0], arguments[1])
        if function == "fmincon":
            return minimise(self.call, *arguments)
        if function in ("eval", "feval", "global", "error", "exist"):
            return getattr(self, f"_call_{function}")(*arguments) or ()
        if not (built_in := self.extra.get(function) or FUNCTIONS.get(function)):
            raise CannotRun(f'"{function}" is not a known variable or a supported function')
        result = built_in(*arguments)
        return () if result is None else result if isinstance(result, tuple) else (result,)

    def script(self, program: Program) -> None:
        with suppress(Jump):
            list(self.run(program))

    def call_own(self, function: Function, arguments: tuple) -> tuple:
        given = [*map(_by_value, arguments)]
        variables = dict(zip(function.inputs, given, strict=False)) | {"nargin": float(len(given))}
        if function.inputs[-1:] == ["varargin"]:
            variables["varargin"] = given[len(function.inputs) - 1 :]
        self._child(variables, function.siblings).script(function.body)
        count = next((at for at, name in enumerate(function.outputs) if name not in variables), None)
        return tuple(variables[name] for name in function.outputs[:count])

    def _call_eval(self, text: str) -> tuple:
        program = nest([Statement("matlab", self.trail[0] or Place("", 0), text=text)])
        if len(program) == 1 and isinstance(only := program[0], Statement) and not assigned(only.text):
            return (
                () if first_word(only.text) in PRESENTATION else self._results(parse.statement(only.text)[1])
            )
        list(self.run(program))
        return ()

    def _call_feval(self, function: Any, *arguments: Any) -> tuple:
        return self.call(function, *arguments)

    def _call_exist(self, name: str, kind: str = "") -> tuple:
        if self.has(name) and kind in ("", "var"):
            self._name(name)  # a skipped line may or may not have set it
            return (1.0,)
        if kind != "var" or "" in self.variables:
            raise CannotRun("it asks for something that only MATLAB can know of")
        return (0.0,)

    def _call_global(self, *names: str) -> None:
        self.globals.update(names)

    def _call_error(self, message: Any = "", *_: Any) -> None:
        raise Raised(str(message))

    def _name(self, name: str) -> Any:
        if name == "end":
            return self._ends[-1]
        if not self.has(name):
            return self.call(name)[0]
        value = (self.shared if name in self.globals else self.variables)[name]
        if isinstance(value, Unknown):
            raise UnknownRead(value.reason)
        return value

    def _indexes(self, whole: Any, nodes: tuple[Node, ...]) -> list[Any]:
        lengths = (0, 0) if whole is None else arrays.shape(whole)
        indexes = []
        for position, node in enumerate(nodes):
            self._ends.append(float(math.prod(lengths) if len(nodes) == 1 else lengths[position]))
            indexes.append(self.value(node))
            self._ends.pop()
        return indexes

    def _apply(self, head: Node, arguments: tuple[Node, ...]) -> Any:
        if head[0] == "name" and not self.has(head[1]):
            return self.call(head[1], *self._arguments(arguments))[0]
        whole = self.value(head)
        if callable(whole):
            return whole(*self._arguments(arguments))
        return arrays.pick(whole, self._indexes(whole, arguments))

    def _content(self, head: Node, arguments: tuple[Node, ...]) -> Any:
        (only,) = self._apply(head, arguments)
        return only

    def _field(self, owner: Node, name: Node) -> Any:
        if isinstance(value := self.value(owner)[self.value(name)], Unknown):
            raise UnknownRead(value.reason)
        return value

    def _unary(self, sign: str, operand: Node) -> Any:
        value = self.value(operand)
        if sign == "()" or (sign == "'" and isinstance(value, list)):
            return value
        if sign == "'":
            return arrays.tidy(arrays.matrix(value).T)
        return (
            arrays.binary("==", value, 0.0) if sign in "~!" else arrays.binary(".*", float(f"{sign}1"), value)
        )

    def _binary(self, sign: str, left: Node, right: Node) -> Any:
        if sign in ("&&", "||"):
            known = arrays.truth(self.value(left))
            return np.bool_(known if known == (sign == "||") else arrays.truth(self.value(right)))
        return arrays.binary(sign, self.value(left), self.value(right))

    def _range(self, *parts: Node) -> Any:
        first, *middle, last = (float(self.value(part)) for part in parts)
        step = middle[0] if middle else 1.0
        return arrays.tidy(first + step * np.arange(arrays.within_limit((last - first) / step + 1 + 1e-10)))

    def _matrix(self, rows: tuple) -> Any:
        return arrays.join([list(map(self.value, row)) for row in rows])

    def _cell(self, rows: tuple) -> list:
        if len(rows) > 1 and len(rows[0]) > 1:
            raise CannotRun("it makes a table of cells")
        return [self.value(item) for row in rows for item in row]

    def _function(self, names: tuple[str, ...], body: Node) -> Callable:
        captured = dict(self.variables)
        for name in self.globals:
            with suppress(KeyError):
                captured[name] = self.shared[name]
        return _Anonymous(
            lambda *values: self._child(
                captured | dict(zip(names, values, strict=False)), self.siblings
            )._results(body)
        )
