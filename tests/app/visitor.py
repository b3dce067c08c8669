"""A visitor to the page, without a browser."""

import base64
import io
import tomllib
import zipfile


def sent(path, name=None):
    """A file as the browser sends it."""
    return [name or path.name, base64.b64encode(path.read_bytes())]


class Visitor:
    def __init__(self, house, lang="en", earlier="", browser="mine", *more):
        from cge.app.visit import Visit

        self.visit = Visit(house, lang, earlier, browser, *more)

    @property
    def work(self):
        return self.visit.work

    @property
    def scenarios(self):
        return self.work.form.of_kind("scenario")

    @property
    def results(self):
        return self.visit.results.results

    @property
    def told(self):
        return " ".join(self.visit.notes)

    @property
    def state(self):
        from cge.app.state import state

        return state(self.visit, "")

    @property
    def panels(self):
        return _Panels(self.visit)

    def do(self, action, *words, fields=None):
        """Returns the message that the page shows."""
        from cge.app.actions import carry_out

        with self.visit.turns.taken():
            carry_out(self.visit, action, list(words), fields or {})
        assert self.visit.problem.key != "page.fault"
        return self.visit.t.say.worded(self.visit.problem)

    def type(self, owner, /, **fields):
        for key, value in fields.items():
            self.do("type", fields={getattr(owner, "id", owner): {key: value}})

    def add(self, kind, to, **fields):
        self.do("add", kind, to.id)
        self.type(self.work.part(to.id).parts[-1], **fields)

    def correct(self, account, **fields):
        self.type(f"account-{self.work.data.as_given.position[account]}", **fields)

    def upload(self, table, path, name=None):
        return self.do("upload", table, *sent(path, name))

    def open(self, *paths):
        return self.do("study", *map(sent, paths))

    def open_zip(self, content):
        return self.do("study", ["study.zip", base64.b64encode(content)])

    def run(self):
        assert self.do("run") == ""
        return self.results.table

    def package(self):
        return zipfile.ZipFile(io.BytesIO(self.work.package()))

    def study(self):
        self.run()
        return tomllib.loads(self.package().read("study.toml").decode("utf-8"))


class _Panels:
    """Draws a panel when it is asked for."""

    def __init__(self, visit):
        self._visit = visit

    def __getitem__(self, name):
        from cge.app.panels import draw

        return draw(name, self._visit)

    def values(self):
        from cge.app.actions import TABS

        return [self[name] for name in TABS]
