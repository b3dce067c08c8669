"""Reads MATLAB's .mat files."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cge.common import InputError, Message
from cge.files.text import read_bytes


def read_mat(
    path: Path, names: Sequence[str] = (), *, squeeze: bool = True, strict: bool = True
) -> dict[str, Any]:
    """The variables of a .mat file: those in `names`, or else all.

    Without `squeeze`, numbers and vectors stay matrices, as they are in MATLAB. Without `strict`, a variable
    that cannot be read comes as a text that says so, and the rest of the file can still be used.
    """
    from scipy.io import loadmat

    raw = read_bytes(path)
    try:
        with warnings.catch_warnings():
            # A variable that cannot be read is only a warning to SciPy.
            warnings.simplefilter("error" if strict else "ignore")
            saved = loadmat(io.BytesIO(raw), squeeze_me=squeeze, variable_names=names or None)
    except Exception:  # a damaged file can fail in any way
        problem = Message(
            "formats.unreadable_mat",
            "cannot read this MAT file. If it is of version 7.3, or in Octave's text form, save it again "
            "with `save -v7 {name}`.",
            name=path.name,
        )
        raise InputError(problem.at(path.name)) from None
    return {name: value for name, value in saved.items() if not name.startswith("__")}
