"""Listening to long work, stopping it, and the line that shows it on a terminal."""

import io
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import cge
from cge.common import language, listening, status, status_hidden, status_line, step, words
from tests.scenarios.sweep.studies import DATA, FINANCIAL, TAX, study

OUTER, INNER = words("Outer"), words("Inner")
TWO_SCENARIOS = {"data": DATA, "scenario": [{"name": name, "shock": [TAX]} for name in "ab"]}


class Stop(Exception):
    pass


def stopping_at(key, done=0):
    def listener(steps):
        if any(each.name.key == key and each.done >= done for each in steps):
            raise Stop

    return listening(listener)


def test_a_listener_hears_each_step_begin_advance_and_end():
    heard = []
    with listening(heard.append), step(OUTER, 3, done=1) as advance, step(INNER):
        advance(2)
    with step(OUTER):
        pass
    before, after, inner = (OUTER, 1, 3), (OUTER, 3, 3), (INNER, 0, None)
    assert heard == [(before,), (before, inner), (after, inner), (after,), ()]


def test_a_listener_that_raises_at_the_end_does_not_hide_the_works_own_error():
    def listener(steps):
        if not steps:
            raise Stop

    with pytest.raises(ZeroDivisionError), listening(listener), step(OUTER):
        raise ZeroDivisionError


def test_two_threads_do_not_hear_each_other():
    both_inside = threading.Barrier(2)

    def work(name):
        heard = []
        with listening(heard.extend), step(name, 1) as advance:
            both_inside.wait(60)
            advance()
            both_inside.wait(60)
        return {each.name for each in heard}

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, [OUTER, INNER])) == [{OUTER}, {INNER}]


def test_a_run_names_its_steps_in_both_languages_and_prints_nothing(tmp_path, capsys):
    heard = []
    with listening(heard.extend):
        cge.run(TWO_SCENARIOS | {"dynamics": {"years": 3}}, out=tmp_path, formats="csv")
    last = {each.name.key.removeprefix("progress."): each[1:] for each in heard}
    assert {"reading", "balancing", "calibrating", "building", "compiling", "writing"} < last.keys()
    assert (last["scenarios"], last["baseline"], last["years"]) == ((2, 2), (3, 3), (3, 3))
    assert not any(language("fa").worded(each.name).isascii() for each in heard)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("key", "done"), [("reading", 0), ("scenarios", 1), ("writing", 0)])
def test_a_listener_stops_a_run_and_nothing_is_written(key, done, tmp_path):
    with pytest.raises(Stop), stopping_at(f"progress.{key}", done):
        cge.run(TWO_SCENARIOS, out=tmp_path)
    assert not list(tmp_path.iterdir())
    heard = []
    with listening(heard.append), step(OUTER):
        assert heard == [((OUTER, 0, None),)]


def test_a_listener_stops_a_sweep_which_then_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    swept, heard = study(FINANCIAL, draws=64), []
    with pytest.raises(Stop), stopping_at("progress.sweep", 32):
        cge.sweep(swept, out=tmp_path, formats="csv", workers=1)
    with listening(heard.extend):
        results = cge.sweep(swept, out=tmp_path, formats="csv", workers=1)
    counts = dict.fromkeys(each[1:] for each in heard if each.name.key == "progress.sweep")
    assert list(counts) == [(32, 64), (48, 64), (64, 64)]
    assert len(results.draws().dropna()) == 64


class Terminal(io.StringIO):
    """Keeps what one line of a screen would show."""

    def __init__(self):
        super().__init__()
        self.line, self.drawn = "", threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        for piece in text.split("\r"):
            self.line = piece + self.line[len(piece) :]
        if self.line.strip():
            self.drawn.set()
        return super().write(text)


def test_a_long_step_shows_on_a_terminal_and_leaves_no_trace(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(status, "QUIET_SECONDS", 0)
    monkeypatch.setattr(status, "REDRAW_SECONDS", 0.001)
    with status_line():
        with step(OUTER, 1200, done=7), step(words("In\nner" + "r" * 100)):
            with status_hidden():
                assert not terminal.line.strip()
                terminal.drawn.clear()
            assert terminal.drawn.wait(60)
            assert " s] Outer, 7 of 1,200 done > Innerrr" in terminal.line and len(terminal.line) == 79
        assert not terminal.line.strip()


@pytest.mark.parametrize(("stream", "quiet"), [(Terminal, 3600), (io.StringIO, 0)])
def test_nothing_shows_in_a_quick_run_or_in_a_pipe(stream, quiet, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(status, "QUIET_SECONDS", quiet)
    with status_line():
        cge.run(TWO_SCENARIOS)
    assert sys.stderr.getvalue() == ""
