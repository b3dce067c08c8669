"""Replications set our results beside a paper's, claim by claim.

`api` offers `replicate` and the list of `REPLICATIONS`. Each paper has a module whose `study()` returns a
`study.Study`, which `documents` writes out.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.replications.api import REPLICATIONS, Replication, replicate
    from cge.replications.documents import chosen_formats, lists
    from cge.replications.study import Study
else:
    __getattr__ = offered_by(__name__)
