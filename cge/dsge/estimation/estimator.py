"""The work of `estimation`: the mode, and then the chains, each taken up where a checkpoint left it."""

import hashlib
import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, NoSolution
from cge.dsge.estimation.posterior import mode_file
from cge.dsge.estimation.posterior.likelihood import Posterior
from cge.dsge.estimation.posterior.mode import Box, Mode, climb, describe
from cge.dsge.estimation.posterior.unknowns import Unknown
from cge.dsge.estimation.sampling.chain import Chain, Proposal, start_chain
from cge.dsge.estimation.sampling.checkpoint import Checkpoint, saved_in
from cge.dsge.estimation.sampling.sampler import Draws, Sampler
from cge.dsge.state import State

MOST_KEPT = 200_000_000  # values, of 8 bytes each
_GLOBAL_SEARCHES = (2, 6, 9, 10, 12, 102)  # the values of mode_compute that look beyond the nearest peak
_MORE_STARTS = 4
_SHAPE_THE_CHAINS = """mode_compute mode_file mh_nblocks mh_jscale mh_tune_jscale mh_tune_guess mh_init_scale
    mh_init_scale_factor mcmc_jumping_covariance"""


class Estimator:
    def __init__(self, state: State, posterior: Posterior, settings: dict[str, Any]) -> None:
        self.state, self.posterior, self.settings = state, posterior, settings
        self.unknowns = posterior.likelihood.unknowns
        self.bayesian = bool(self.unknowns[0].prior)
        self.box = Box(*np.array([(one.low, one.high, _spread(one)) for one in self.unknowns]).T)
        self.start, self._curvature = np.array([one.start for one in self.unknowns]), None
        if "mode_file" in settings:
            self.start, self._curvature = mode_file.read_mode(state, settings["mode_file"], self.unknowns)
            self._check_loaded_mode()
        self.notes: list[str] = []
        self._checkpoint: Checkpoint | None = None
        self._last_said = time.monotonic()
        if self.bayesian:
            self._dropped(settings["mh_replic"])

    def _check_loaded_mode(self) -> None:
        for one, value in zip(self.unknowns, self.start, strict=True):
            if not one.low <= value <= one.high:
                raise InputError(
                    f"mode_file gives {one.name} the value {value:g}, which its prior or bounds exclude "
                    f"({one.low:.4g} to {one.high:.4g}). Widen them, or remove the option."
                )

    def _say(self, message: str) -> None:
        if self.state.progress and time.monotonic() > self._last_said + 5:
            self.state.progress(message)
            self._last_said = time.monotonic()

    def mode(self) -> Mode:
        self._checkpoint = self._earlier_run()
        if self._checkpoint:
            found = self._checkpoint.saved["mode"]
            arrays: dict[str, Any] = {name: np.array(value) for name, value in found.items()}
            return Mode(**arrays | {"height": found["height"]})
        if self.settings["mode_compute"] == 0:
            mode = describe(self.posterior, self.start, self.box, self._curvature)
        else:
            top = climb(self.posterior, self._starts(), self.box, self._say_height)
            mode = describe(self.posterior, top, self.box)
        if self.state.folder:
            saved = {"problem": self._problem(), "method": self._method(), "probes": self._probes(mode.point)}
            self._checkpoint = Checkpoint.create(self.state.folder / "checkpoints", mode=mode, **saved)
            if self.settings["mode_compute"] != 0:
                mode_file.write_mode(self.state, self.unknowns, mode)
        return mode

    def _say_height(self, height: float) -> None:
        self._say(
            f"Searching for the mode: log {'posterior' if self.bayesian else 'likelihood'} {height:.3f}"
        )

    def _starts(self) -> Iterator[Array]:
        yield self.start
        if self.settings["mode_compute"] in _GLOBAL_SEARCHES:
            random = np.random.default_rng(self.state.seed)
            jumps = self.box.spread * random.standard_normal((50 * _MORE_STARTS, len(self.start)))
            inside = (
                point
                for point in self.start + jumps
                if ((self.box.low < point) & (point < self.box.high)).all()
            )
            solvable = (point for point in inside if self.posterior(point) > -math.inf)
            yield from (point for _, point in zip(range(_MORE_STARTS), solvable, strict=False))

    def _problem(self) -> str:
        """Gives a hash of the data and the priors, to match a checkpoint.

        The model itself is matched by `_probes`.
        """
        priors = [(one.name, one.prior, one.support(self.settings["prior_trunc"])) for one in self.unknowns]
        return hashlib.sha256(
            self.posterior.likelihood.sample.series.values.tobytes() + repr(priors).encode()
        ).hexdigest()

    def _method(self) -> str:
        options = [self.settings.get(name) for name in _SHAPE_THE_CHAINS.split()]
        limits = [(one.low, one.high, one.jump) for one in self.unknowns]
        curvature = self._curvature is None or self._curvature.tolist()
        return hashlib.sha256(
            repr((options, limits, self.start.tolist(), curvature, self.state.seed)).encode()
        ).hexdigest()

    def _probes(self, mode: Array) -> list[tuple[Array, float]]:
        """Gives the log posterior at a few points, which any edit to the model or its calibration would
        change.
        """
        nearby = mode + 0.01 * self.box.spread * np.random.default_rng(0).standard_normal((3, len(mode)))
        return [(point, self.posterior(point)) for point in (self.start, mode, *nearby)]

    def _earlier_run(self) -> Checkpoint | None:
        adding = self.settings.get("load_mh_file") and self.bayesian
        for folder in saved_in(self.state.folder / "checkpoints") if self.state.folder else ():
            try:
                checkpoint = Checkpoint.read(folder)
            except InputError as error:
                self.state.warn(
                    Message(
                        "dsge.checkpoint_unused",
                        "The checkpoint {folder} {reason}, so it is not used. You may delete it.",
                        folder=str(folder),
                        reason=error.message,
                    )
                )
                continue
            saved = checkpoint.saved
            if saved["problem"] != self._problem() or not (
                checkpoint.chains if adding else saved["method"] == self._method()
            ):
                continue
            probes = [*saved["probes"], *((chain.position, chain.height) for chain in checkpoint.chains)]
            if all(
                math.isclose(self.posterior(np.array(at)), height, rel_tol=1e-10, abs_tol=1e-8)
                for at, height in probes
            ):
                done = sum(max(chain.done, 0) for chain in checkpoint.chains)
                self.notes.append(
                    Message(
                        "dsge.resumed",
                        "Resumed from {folder} in the checkpoints, with the mode and {draws:,} draws.",
                        folder=folder.name,
                        draws=done,
                    )
                )
                return checkpoint
        if adding:
            raise InputError(
                "load_mh_file: the output folder has no earlier draws for this model, data and priors, and "
                "Dynare's own are not read. Remove the option to start the chains afresh."
            )
        return None

    def draws(self, mode: Mode) -> Draws | None:
        saved = self._checkpoint.saved if self._checkpoint else {}
        length = self.settings["mh_replic"] + (
            saved.get("finished", 0) if self.settings.get("load_mh_file") else 0
        )
        if not (self.bayesian and length):
            return None
        if self._checkpoint and (chains := self._checkpoint.chains):
            proposal = Proposal(**saved["proposal"] | {"root": np.array(saved["proposal"]["root"])})
        else:
            proposal = self._proposal(mode)
            reach = self.settings.get(
                "mh_init_scale", self.settings.get("mh_init_scale_factor", 2) * proposal.scale
            )
            seeds = [[self.state.seed, number] for number in range(self.settings["mh_nblocks"])]
            chains = [start_chain(self.posterior, mode.point, proposal, reach, seed) for seed in seeds]
            if self._checkpoint:
                self._checkpoint.save(proposal=proposal, chains=chains)

        report = partial(self._say_progress, length)
        draws = Sampler(self.posterior, proposal, chains, self._checkpoint).run(
            length, self._dropped(length), report
        )
        if self._checkpoint:
            self._checkpoint.save(finished=length)
        return draws

    def _say_progress(self, length: int, chains: list[Chain], seconds: float) -> None:
        counts = [max(chain.done, 0) for chain in chains]
        if not any(counts):
            return self._say("Tuning the scale of the jumps")
        done, accepted = sum(min(count, length) for count in counts), sum(chain.accepted for chain in chains)
        left = f"{seconds / 60:.0f} min" if seconds > 100 else f"{seconds:.0f} s"
        self._say(
            f"Sampling: {done:,} of {length * len(chains):,} draws, {accepted / sum(counts):.0%} accepted, "
            f"about {left} left"
        )

    def _dropped(self, length: int) -> int:
        dropped = int(self.settings["mh_drop"] * length)
        most = MOST_KEPT // (self.settings["mh_nblocks"] * (len(self.unknowns) + 1))
        if length - dropped > most:
            raise InputError(
                f"keeping {length - dropped:,} draws a chain is over the limit of {most:,} for these chains "
                "and parameters. Lower mh_replic, or raise mh_drop."
            )
        return dropped

    def _proposal(self, mode: Mode) -> Proposal:
        """Makes the sampler's proposal. The scale is tuned unless the file gives one."""
        settings, own = self.settings, np.array([one.jump for one in self.unknowns])
        fixed = "mh_jscale" in settings or not np.isnan(own).all()
        target = settings.get("mh_tune_jscale", None if fixed and settings["mode_compute"] != 6 else 0.3)
        guess = settings.get("mh_tune_guess", 2.38 / math.sqrt(len(own)))
        scale = settings.get("mh_jscale", 0.2 if fixed else guess)
        try:
            root = np.linalg.cholesky(self._jumps(mode))
        except np.linalg.LinAlgError:
            raise NoSolution(
                "the curvature at the mode gives no jumps. Try mcmc_jumping_covariance=prior_variance."
            ) from None
        return Proposal(np.nan_to_num(own / scale, nan=1)[:, None] * root, scale, target)

    def _jumps(self, mode: Mode) -> Array:
        match self.settings["mcmc_jumping_covariance"]:
            case "hessian":
                return mode.jumps(self.box.spread)
            case "identity_matrix":
                return np.eye(len(self.unknowns))
            case "prior_variance":
                sizes = np.array([one.prior.std for one in self.unknowns if one.prior])
                return np.diag(np.where(np.isfinite(sizes), sizes, self.box.spread) ** 2)
            case name:
                return mode_file.read_jumps(self.state, name, self.unknowns)


def _spread(unknown: Unknown) -> float:
    if unknown.prior:
        return max(unknown.prior.spread, 1e-3 * min(unknown.prior.std, abs(unknown.prior.mean)))
    size = unknown.start if unknown.kind == "stderr" and unknown.start else max(abs(unknown.start), 0.1)
    return min(size, (unknown.high - unknown.low) / 4)
