"""Every message that a CGE user can meet has a translation. These tests read the source to find them."""

import ast
import re
import tomllib
from collections import defaultdict
from functools import cache
from string import Formatter

import pytest

from cge.common.languages import language, language_codes
from tests.support import ROOT

TRANSLATIONS = [code for code in language_codes() if code != "en"]


@cache
def sources():
    paths = sorted((ROOT / "cge").rglob("*.py"))
    return {p.relative_to(ROOT).as_posix(): ast.parse(p.read_text(encoding="utf-8")) for p in paths}


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def calls(trees, *names):
    """Each call of a function or method with one of these names, and where it stands."""
    for path, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and name_of(node.func) in names:
                yield f"{path}:{node.lineno}", node


def is_literal(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def keyed(trees):
    """The place, key, English template and names of the values of each message that has a key."""
    for where, call in calls(trees, "Message"):
        if len(call.args) == 2 and all(map(is_literal, call.args)) and call.args[0].value:
            yield where, call.args[0].value, call.args[1].value, {word.arg for word in call.keywords}


def fields(template):
    return {(name, form) for _, name, form, _ in Formatter().parse(template) if name}


def own_words(node):
    """The text that an expression writes out itself, or None if it makes no bare string."""
    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.JoinedStr(values=parts):
            return "{}".join(part.value for part in parts if is_literal(part))
        case ast.BinOp(left=first, right=second) | ast.IfExp(body=first, orelse=second):
            found = [text for text in map(own_words, (first, second)) if text is not None]
            return "{}".join(found) if found else None
        case ast.Call(func=ast.Attribute(value=text, attr="join" | "format")):
            return own_words(text)
    return None


def untranslated(trees, catalogue):
    return [f"{where}: {key}" for where, key, _, _ in keyed(trees) if key not in catalogue]


def mismatched(trees, catalogue):
    """A translation has the English's placeholders, unless the call gives it further values of its own."""
    found = []
    for where, key, english, given in keyed(trees):
        own, other = fields(english), fields(catalogue.get(key, english))
        names = {name for name, _ in other}
        if other != own and not (names <= given and names - {name for name, _ in own}):
            found.append(f"{where}: {key}")
    return found


def ambiguous(trees):
    templates = defaultdict(set)
    for _, key, english, _ in keyed(trees):
        templates[key].add(english)
    return [key for key, found in templates.items() if len(found) > 1]


def unkeyed(trees):
    """Messages that no catalogue can serve: their key is computed, or they have words but no key."""
    return [
        where
        for where, call in calls(trees, "Message")
        if not where.startswith("cge/common/messages.py")
        if len(call.args) != 2
        or not all(map(is_literal, call.args))
        or (not call.args[0].value and re.search("[A-Za-z]{2}", re.sub(r"\{.*?\}", "", call.args[1].value)))
    ]


def bare_errors(trees):
    """Errors raised with a plain string. A ValueError counts where pydantic passes it on to the user."""
    errors = {"InputError", "NoSolution", "refuse"}
    classes = [node for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    while more := {c.name for c in classes if errors & set(map(name_of, c.bases))} - errors:
        errors |= more
    validating = {path: tree for path, tree in trees.items() if "pydantic" in imported(tree)}
    found = [*calls(trees, *errors), *calls(validating, "ValueError")]
    return [where for where, call in found if call.args and own_words(call.args[0]) is not None]


def imported(tree):
    return {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}


def english_fragments(trees):
    """Values and places that are written out in English, and so would stay so in a translated sentence."""
    parts = [(where, word.value) for where, call in calls(trees, "Message") for word in call.keywords]
    parts += [(where, step) for where, call in calls(trees, "at", "located") for step in call.args]
    parts += [(where, call.args[-1]) for where, call in calls(trees, "resolve", "by_account") if call.args]
    return [where for where, part in parts if re.search(r"[a-z] +[a-z]", own_words(part) or "")]


def for_cge_users():
    """The DSGE engine's errors are in English, as Dynare's are."""
    return {path: tree for path, tree in sources().items() if "dsge" not in path}


def catalogue_of(code):
    texts = language(code).texts
    return {key.removeprefix("message."): text for key, text in texts.items() if key.startswith("message.")}


@pytest.mark.parametrize("code", TRANSLATIONS)
class TestTranslations:
    def test_every_message_has_one(self, code):
        assert untranslated(sources(), catalogue_of(code)) == []

    def test_they_have_the_same_placeholders(self, code):
        assert mismatched(sources(), catalogue_of(code)) == []

    def test_each_is_in_use(self, code):
        assert sorted(catalogue_of(code).keys() - {key for _, key, _, _ in keyed(sources())}) == []

    def test_each_is_given_once(self, code):
        files = defaultdict(list)
        for path in (ROOT / "cge" / "common" / "texts" / code / "messages").glob("*.toml"):
            for topic, table in tomllib.loads(path.read_text(encoding="utf-8")).items():
                for name in table:
                    files[f"{topic}.{name}"].append(path.name)
        assert files
        assert {key: names for key, names in files.items() if len(names) > 1} == {}


@pytest.mark.parametrize("code", language_codes())
def test_every_text_of_every_file_is_found_by_its_key(code):
    texts = language(code).texts
    assert len(texts) > 1000
    assert [key for key in texts if key not in texts] == []


def test_a_key_has_one_english_template():
    assert ambiguous(sources()) == []


def test_every_message_with_words_has_a_literal_key():
    assert unkeyed(sources()) == []


def test_no_error_is_raised_with_a_bare_string():
    assert bare_errors(for_cge_users()) == []


def test_no_value_or_place_is_an_english_fragment():
    assert english_fragments(for_cge_users()) == []


CATALOGUE = {"a.b": "{x:g} است"}


@pytest.mark.parametrize(
    ("check", "faulty"),
    [
        (lambda trees: untranslated(trees, CATALOGUE), 'Message("a.c", "Gone.")'),
        (lambda trees: mismatched(trees, CATALOGUE), 'Message("a.b", "It is {y:g}", y=1)'),
        (lambda trees: mismatched(trees, CATALOGUE), 'Message("a.b", "It is {x:.1%}", x=1)'),
        (lambda trees: mismatched(trees, CATALOGUE), 'Message("a.b", "{y} is {x:g}", x=1, y=2)'),
        (ambiguous, 'Message("a.b", "It was {x:g}", x=1)'),
        (unkeyed, 'Message(f"a.{kind}", "Gone.")'),
        (unkeyed, 'Message("", "{x} is gone", x=1)'),
        (bare_errors, 'raise cge.InputError(f"{where}: {message}")'),
        (bare_errors, 'raise NoSolution("\\n".join(lines))'),
        (bare_errors, 'class Odd(InputError): ...\nraise Odd(message + ".")'),
        (bare_errors, 'from pydantic import Field\nraise ValueError("give one.")'),
        (english_fragments, 'Message("a.b", "It is {x:g}", x="too high" if high else low)'),
        (english_fragments, 'message.at(f"the table {name}")'),
        (english_fragments, 'resolve(name, known, where, "a scenario")'),
    ],
)
def test_the_checks_find_each_kind_of_fault(check, faulty):
    sound = 'raise InputError(Message("a.b", "It is {x:g}", x=1).at("closure.factors"))\n'
    assert not check({"sound.py": ast.parse(sound)})
    assert check({"faulty.py": ast.parse(sound + faulty)})
