"""The MATLAB lines of a model file. What cannot be run is skipped, and what it may have changed is noted."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from cge.common import InputError, Message
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.keywords import Keywords, Role
from cge.dsge.language.matlab_lines import STRING, assigned, first_word
from cge.dsge.language.syntax import Statement
from cge.dsge.matlab import parse, storage
from cge.dsge.matlab.dynare import GLOBALS, Globals, interpreter_for
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.library import FUNCTIONS, PRESENTATION
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.program import Block, Function, flatten, nest
from cge.dsge.matlab.signals import Jump, Raised, Unknown, UnknownRead
from cge.dsge.matlab.solving import Execute, Solving
from cge.dsge.matlab.structs import NEUTRAL_OPTIONS
from cge.dsge.outputs import Outputs
from cge.dsge.state import State

MOST_COMMANDS = 2_000

# Functions that reach beyond their own results.
_REACHING = re.compile(
    r"(?<![\w.])(set_param_value|set_shock_\w+|set_all_parameters|evalin|assignin|run|dynare|steady|"
    r"perfect_foresight_\w+|simul|dynare_estimation)\b"
)
# Functions that write a file, and which argument names it.
_WRITERS = {
    **dict.fromkeys(("save", "datatomfile", "xlswrite", "csvwrite", "dlmwrite"), 0),
    **dict.fromkeys(("writetable", "writematrix"), 1),
}
_EVAL = re.compile(r"(?<![\w.])evalc?\s*\(\s*(?P<spelt_out>(\[|sprintf\(|strcat\()?\s*')?")
_CHANGES_GLOBAL = re.compile(r"\b(M_|options_|oo_)\b[^=]*=")
_SOLVES_AGAIN = re.compile(
    r"(?:\[?\s*(\w+)[\w\s,~]*\]?\s*=\s*)stoch_simul\(\s*(M_\s*,\s*options_\s*,\s*oo_\s*,\s*)?var_list_\s*\)\s*;?"
)
_PLAIN_CALL = re.compile(r"(\w+)\s*(\(\s*\))?\s*;?")
_SETS_PARAMETER = re.compile(r"set_param_value\s*\(\s*['\"](\w+)['\"]\s*,")


class Session(Interpreter):
    """Runs a model file's MATLAB lines against its state."""

    state: State
    keywords: Keywords
    _whole: Statement | None = None
    _inside = 0  # how many blocks or scripts of MATLAB alone are being run

    def _name(self, name: str) -> object:
        if name in self.state.system.names.parameters:
            self.state.read.add(name)
        return super()._name(name)

    def line(self, statement: Statement) -> None:
        targets = assigned(statement.text)
        if first_word(statement.text) in PRESENTATION and not targets:
            self._keep_written(statement.text)
            return self.note(statement)
        if self._inside:
            return super().line(statement)
        if not self.has(statement.text) and isinstance(script := self.files.get(statement.text), list):
            return self.script(script)  # line by line, so that one which only draws changes nothing
        in_model_file = not statement.place.file.endswith(".m")
        for name in set(targets) & self.state.system.names.parameters.keys() if in_model_file else ():
            self.state.warn(
                Message(
                    "dsge.matlab_line",
                    "as in Dynare, this line is MATLAB's, and does not change the parameter {name}. To "
                    "change it, start a new line with `{name} = ...;`.",
                    name=name,
                ).at(statement.place.message)
            )
        with self._or_skip(statement):
            super().line(statement)

    def _call_global(self, *names: str) -> None:
        kept = self.state.memory(Globals)
        for name in set(names).difference(GLOBALS):
            kept.declared.add(name)
            if name in kept.others:
                self.variables[name] = kept.others.pop(name)

    def _keep_written(self, text: str, known: bool = True) -> None:
        """Notes what a line would write, so that a later line does not read an older file of that name."""
        if (word := first_word(text)) not in _WRITERS:
            return
        with suppress(CannotRun):
            call = parse.statement(text)[1]
            given = call[2] if call[0] == "apply" else ()
            named = given[_WRITERS[word] :] if word == "save" else given[_WRITERS[word] :][:1]
            variables = self.variables if known and word == "save" else None
            self.guarded(lambda: storage.save(self.state, variables, *map(self.value, named)))

    def _call_eval(self, text: str) -> tuple:
        """Runs `eval`. Once its text is known, only what that sets need be skipped."""
        alone = self._inside == 1 and self._whole and first_word(self._whole.text) == "eval"
        try:
            return super()._call_eval(text)
        except CannotRun as error:
            if not (alone and self._whole) or isinstance(error, Raised):
                raise
            reason = self._reason(self._whole, error)
            for item in nest([replace(self._whole, text=text)]):
                self.skip(item, reason)
            return ()

    def block(self, block: Block) -> Iterator[Statement]:
        self.trail[0] = block.branches[0].head.place
        if self._inside:
            yield from super().block(block)
        elif all(one.name in ("matlab", "head") for one in flatten([block])):
            with self._or_skip(block):
                list(super().block(block))
        else:
            try:
                yield from super().block(block)
            except CannotRun as error:
                self.skip(block, self._reason(block, error))

    @contextmanager
    def _or_skip(self, item: Statement | Block) -> Iterator[None]:
        """Runs an item, and counts all of it as skipped if any part cannot be run."""
        self._inside += 1
        self._whole = item if isinstance(item, Statement) else None
        try:
            yield
        except Raised as error:
            raise InputError(placed(self.trail[0], f"the file stops with its own error: {error}")) from None
        except CannotRun as error:
            self.skip(item, self._reason(item, error))
        finally:
            self._inside -= 1

    def _reason(self, item: Statement | Block, error: CannotRun) -> str:
        if isinstance(error, UnknownRead):
            return str(error)
        first = next(flatten([item]))
        text = first.text if len(first.text) < 60 else f"{first.text[:57]}..."
        word = f"{item.branches[0].word} " if isinstance(item, Block) else ""
        inner = f" (at {self.trail[0]})" if self.trail[0] != first.place else ""
        return f"the MATLAB statement `{word}{text}` ({first.place}) was skipped, as {error}{inner}"

    def note(self, statement: Statement) -> None:
        self.state.skipped.setdefault(statement.place, "")

    def skip(self, item: Statement | Block, reason: str) -> None:
        """Skips an item.

        Whatever the item may have set becomes unknown. A command within it stops the file.
        """
        state = self.state
        in_own_loop = isinstance(item, Block) and item.branches[0].word in ("for", "parfor", "while")
        for statement in flatten([item]):
            self.note(statement)
            if statement.name == "stoch_simul" and statement.text:
                statement = replace(statement, name="matlab")
            role = keyword.role if (keyword := self.keywords.get(statement.name)) else None
            if role and (role.calculates or role is Role.UNSUPPORTED):
                raise Unsupported(
                    placed(statement.place, f"stopped before {statement.name}, because {reason}.")
                )
            if statement.name == "=":
                state.mark_unreliable(reason, statement.rows[0].names[0])
                state.workspace[statement.rows[0].names[0]] = Unknown(reason)
            elif (
                (role and role is not Role.PRESENTS)
                or statement.text == "return"
                or (statement.text in ("break", "continue") and not in_own_loop)
            ):
                state.mark_unreliable(reason)
            elif statement.name in ("matlab", "head"):
                self._skip_line(statement, reason)

    def _skip_line(self, statement: Statement, reason: str) -> None:
        state, text, word = self.state, statement.text, first_word(statement.text)
        targets = assigned(text)
        for target in targets:
            root, _, field = target.partition(".")
            if root not in GLOBALS:
                state.workspace[root] = Unknown(reason)
            elif not _is_harmless(root, field):
                state.mark_unreliable(reason)
            elif root == "oo_":
                state.memory(Outputs).forget()
            elif root == "var_list_":
                state.workspace[root] = Unknown(reason)
        self._keep_written(text, known=False)
        if (word in PRESENTATION and not targets) or text in ("break", "continue"):
            return
        if called := re.search(r"\b(stoch_simul|resol|dynare_estimation)\(", text):
            state.skipped[statement.place] = called[1]
            state.memory(Outputs).forget()
        if evaluates := _EVAL.search(text):
            # It may set any variable; and anything at all, unless its text is there to be read.
            state.workspace.update(dict.fromkeys([*state.workspace, ""], Unknown(reason)))
            if (
                not evaluates["spelt_out"]
                or _REACHING.search(text)
                or _CHANGES_GLOBAL.search(text[evaluates.end() :])
            ):
                state.mark_unreliable(reason)
        if one := _SETS_PARAMETER.match(text):
            state.mark_unreliable(reason, one[1])
            state.workspace[one[1]] = Unknown(reason)
            text = text[one.end() :]
        elif not targets and statement.name == "matlab" and not self._only_shows(word):
            state.mark_unreliable(reason)
            state.skipped[statement.place] = word
        if self._reaches(text, set()):
            state.mark_unreliable(reason)

    def _only_shows(self, word: str) -> bool:
        """Tells whether a line only shows a value.

        A line that assigns nothing shows a value, unless it is a script or an unknown function.
        """
        if not word or self.has(word) or word in FUNCTIONS or word in ("error", "eval"):
            return True
        return isinstance(self.files.get(word), Function)

    def _reaches(self, text: str, seen: set[str]) -> bool:
        """Tells whether this text, or a function of the user's that it names, can change Dynare's state."""
        if _REACHING.search(re.sub(STRING, "", text)):
            return True
        for name in set(re.findall(r"[A-Za-z]\w*", text)) - seen:
            seen.add(name)
            if isinstance(own := self.files.get(name), Function):
                lines = [line.text for one in own.siblings.values() for line in flatten(one.body)]
                shares = any(first_word(line) == "global" for line in lines)
                shared = {*GLOBALS, *self.state.memory(Globals).declared, *self.state.memory(Globals).others}
                changes = any(
                    target.partition(".")[0] in shared for line in lines for target in assigned(line)
                )
                changes = changes or any(
                    _EVAL.search(line) and "=" in line and _CHANGES_GLOBAL.search(line) for line in lines
                )
                if (shares and changes) or self._reaches("\n".join(lines), seen):
                    return True
        return False


def _is_harmless(root: str, field: str) -> bool:
    if root == "oo_":
        return bool(field) and not field.partition(".")[0].endswith(("steady_state", "simul", "series"))
    return root == "var_list_" or (root == "options_" and field in NEUTRAL_OPTIONS)


def session_for(state: State, keywords: Keywords | None = None) -> Session:
    """Gives a session on this state.

    It needs `keywords` only if Dynare's statements stand among its lines.
    """
    session = interpreter_for(state, Session)
    session.state, session.keywords = state, keywords or {}
    return session


def _as_command(statement: Statement, keywords: Keywords) -> Statement:
    """Gives the command that a MATLAB line calls as a function, or else the line as it is.

    `[info, oo_] = stoch_simul(M_, options_, oo_, var_list_)` repeats the last `stoch_simul`. It keeps its
    text, and its one symbol is the variable that takes the status.
    """
    plain = _PLAIN_CALL.fullmatch(statement.text) if statement.name == "matlab" else None
    if plain and plain[1] in keywords and keywords[plain[1]].matlab_function:
        return Statement(plain[1], statement.place)
    call = _SOLVES_AGAIN.fullmatch(statement.text)
    return replace(statement, name="stoch_simul", symbols=(call[1],)) if call else statement


def dynare_statements(
    state: State, statements: list[Statement], keywords: Keywords, execute: Execute
) -> Iterator[Statement]:
    """Yields Dynare's statements in the order that they run, and runs MATLAB's on the way.

    `execute` runs a command that MATLAB code calls as a function.
    """
    session = session_for(state, keywords)
    session.extra |= Solving(state, execute, lambda: session.trail[0]).functions()
    program = nest(_as_command(statement, keywords) for statement in statements)
    # What follows the last of Dynare's statements can change no result, and is often slow.
    needed = [any(one.name not in ("matlab", "head") for one in flatten([item])) for item in program]
    end = len(program) - needed[::-1].index(True) if any(needed) else 0
    commands = 0
    try:
        for statement in session.run(program[:end]):
            unreliable = any(map(state.system.depends_on, state.unreliable))
            if statement.name == "stoch_simul" and statement.text and unreliable:
                session.skip(statement, next(iter(state.unreliable.values())))
                continue
            commands += keywords[statement.name].role.calculates
            if commands > MOST_COMMANDS:
                raise Unsupported(
                    placed(statement.place, f"the file passes the limit of {MOST_COMMANDS:,} commands.")
                )
            yield statement
    except Jump as jump:
        state.warn(
            Message("dsge.jump", "`{word}` ends the run here, before the last command.", word=str(jump)).at(
                session.trail[0] and session.trail[0].message
            )
        )
        return
    for item in program[end:]:
        session.skip(item, "")
