"""The local web page. Start it with `cge app`.

`page` takes the browser's requests, `work` does what they ask, and `panels` draws the tabs.
`form` is the study as typed, which `study` turns into the keys of a study file.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.app.server import serve
else:
    __getattr__ = offered_by(__name__)
