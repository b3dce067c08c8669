"""The local web page. Start it with `cge app`.

`page` takes the browser's requests, `actions` does them on a tab's `visit`, and `panels` and `state`
show the outcome.
`work` is one study: its `data`, and its `form`, which is the study as typed. `opening` makes a form from the
keys of a study file, and `study` turns it back. `shelf` saves work, and `uploads` takes in new data.
`texts` has the page's words, and `faults` and `misfits` put mistakes at their fields.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.app.server import serve
else:
    __getattr__ = offered_by(__name__)
