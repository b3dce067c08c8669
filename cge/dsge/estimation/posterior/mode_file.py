"""Dynare's `NAME_mode.mat`, which holds a mode and its curvature, and its file of a jumping covariance."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, listing, staged
from cge.dsge.estimation.posterior.mode import Mode
from cge.dsge.estimation.posterior.unknowns import Unknown
from cge.dsge.state import State
from cge.files import read_mat


def _their_name(unknown: Unknown) -> str:
    return unknown.name.removeprefix("stderr ")


def _their_order(state: State, unknowns: Sequence[Unknown]) -> Array:
    """Gives the order in which Dynare keeps the unknowns.

    Sizes come first, then correlations, then parameters; shocks come before measurement errors.
    """
    shocks = state.system.names.shocks
    ranks = [2 * ("stderr", "corr", "").index(one.kind) + (one.symbols[0] not in shocks) for one in unknowns]
    return np.argsort(ranks, kind="stable")


def _open(state: State, option: str, name: str) -> tuple[dict[str, Any], str]:
    model, given = state.system.path, name.replace("\\", "/").removesuffix(".mat") + ".mat"
    places = [model.parent / given, model.parent / model.stem / "Output" / given, Path(given)]
    places += [state.folder / "checkpoints" / Path(given).name] if state.folder else []
    if not (path := next((path for path in places if path.is_file()), None)):
        raise InputError(
            f'{option}: there is no file "{given}" beside the model file. Put it there, or remove the option.'
        )
    return read_mat(path), path.name


def read_mode(state: State, name: str, unknowns: Sequence[Unknown]) -> tuple[Array, Array | None]:
    """Gives the mode in the file's order of unknowns, and the curvature if the file has it for just these."""
    saved, source = _open(state, "mode_file", name)
    if np.asarray(saved.get("xparam1", "")).dtype.kind not in "fiu":
        raise InputError(
            f"{source}: this is not a mode file, as it has no xparam1. Remove the option mode_file."
        )
    values, ours = np.ravel(saved["xparam1"]).astype(float), [_their_name(one) for one in unknowns]
    theirs = [ours[index] for index in _their_order(state, unknowns)]
    if "parameter_names" in saved:
        theirs = [str(name).strip() for name in np.ravel(saved["parameter_names"])]
    if len(theirs) != len(values):
        raise InputError(
            f"{source} has {len(values)} values, but {len(ours)} are estimated. Remove mode_file."
        )
    found = {name.replace(" ", "").removeprefix("SE_"): index for index, name in enumerate(theirs)}
    rows = [found.get(name.replace(" ", ""), -1) for name in ours]
    if absent := [one.name for one, row in zip(unknowns, rows, strict=True) if row < 0]:
        state.warn(
            Message(
                "dsge.mode_file_lacks",
                "{source} has no value for {names}, so the starting value is used.",
                source=source,
                names=listing(absent),
            )
        )
    point = np.array([one.start if row < 0 else values[row] for one, row in zip(unknowns, rows, strict=True)])
    if absent or len(ours) != len(values) or np.size(saved.get("hh", ())) != len(values) ** 2:
        return point, None
    return point, np.reshape(saved["hh"], (len(rows), len(rows)))[np.ix_(rows, rows)].astype(float)


def write_mode(state: State, unknowns: Sequence[Unknown], mode: Mode) -> None:
    from scipy.io import savemat

    assert state.folder
    order = _their_order(state, unknowns)
    names = np.array([_their_name(unknowns[index]) for index in order], dtype=object)
    saved = {"xparam1": mode.point[order], "hh": mode.curvature[np.ix_(order, order)], "fval": -mode.height}
    with staged(state.folder / "checkpoints") as scratch:
        savemat(
            scratch / f"{state.system.path.stem}_mode.mat",
            saved | {"parameter_names": names},
            oned_as="column",
        )


def read_jumps(state: State, name: str, unknowns: Sequence[Unknown]) -> Array:
    saved, source = _open(state, "mcmc_jumping_covariance", name)
    size, back = len(unknowns), np.argsort(_their_order(state, unknowns))
    if np.size(saved.get("jumping_covariance", ())) == size**2:
        matrix = np.reshape(saved["jumping_covariance"], (size, size)).astype(float)
        if np.isfinite(matrix).all() and np.linalg.eigvalsh(matrix)[0] > 0:
            return matrix[np.ix_(back, back)]
    raise InputError(f"{source} needs a positive definite {size} by {size} matrix named jumping_covariance.")
