"""What every package needs: errors and notes, the languages, safe writing and the array type.

`messages` holds a note or an error as data, and `languages` words it from a `catalogue` in `texts`.
`progress` tells a listener how far long work has got, and `status` shows that on a terminal.
`processes` starts workers on this computer. `lazy` and `sparing` keep imports few.
"""

from typing import TYPE_CHECKING

from cge.common.lazy import offered_by

if TYPE_CHECKING:
    from cge.common.arrays import Array
    from cge.common.errors import InputError, NoSolution, install_command, located, unfit_name
    from cge.common.languages import MISSING, Language, has_rtl_letters, language, language_codes, printable
    from cge.common.messages import Message, from_json, joined, listing, suggest, to_json, verbatim, words
    from cge.common.ownership import is_replaceable
    from cge.common.processes import Lost, Worker, processors
    from cge.common.progress import Step, listening, step
    from cge.common.signals import uninterrupted
    from cge.common.sparing import SELDOM_IN_NUMPY, import_sparing
    from cge.common.status import status_hidden, status_line
    from cge.common.version import __version__
    from cge.common.writing import aside_in, bundled, is_full_disk, is_within, staged, writing_error
else:
    __getattr__ = offered_by(__name__)
