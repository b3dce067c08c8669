"""What an estimation found about its parameters, and how far to trust it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cge.common import Array, InputError, Message, install_command, listing
from cge.dsge.estimation.estimator import Estimator
from cge.dsge.estimation.output.curves import densities, mode_check
from cge.dsge.estimation.posterior.identification import identify
from cge.dsge.estimation.posterior.mode import Mode, widths_at
from cge.dsge.estimation.sampling import diagnostics
from cge.dsge.estimation.sampling.sampler import Draws
from cge.dsge.grid import Grid
from cge.dsge.language.errors import placed
from cge.dsge.results import Run, by_name

if TYPE_CHECKING:
    import pandas as pd

_DRAWS_SHOWN = 2000


@dataclass(repr=False)
class Estimation(Run):
    """The Run of an `estimation`, which also holds every draw kept."""

    _draws: Draws | None = None

    def _kept(self) -> tuple[Draws, list[str]]:
        if self._draws is None:
            raise InputError(
                placed(self.place, "this estimation made no draws. They need priors, and mh_replic above 0.")
            )
        return self._draws, list(self.data["parameters"])

    @property
    def draws(self) -> "pd.DataFrame":
        """The draws kept, indexed by chain and draw, with a column for each parameter and one for the log
        posterior.
        """
        import pandas as pd

        draws, names = self._kept()
        chains, length, width = draws.kept.shape
        numbers = [range(1, chains + 1), range(draws.dropped + 1, draws.dropped + length + 1)]
        index = pd.MultiIndex.from_product(numbers, names=["chain", "draw"])
        return pd.DataFrame(draws.kept.reshape(-1, width), index, [*names, "log posterior"], copy=True)

    def to_arviz(self) -> Any:
        """Gives the draws for ArviZ's plots and diagnostics."""
        draws, names = self._kept()
        try:
            import arviz
        except ImportError:
            raise InputError(f"This needs ArviZ. Install it with: {install_command('arviz')}") from None
        groups: dict[str, Any] = {
            "posterior": by_name(names, draws.values.transpose(2, 0, 1)),
            "sample_stats": {"lp": draws.kept[..., -1]},
        }
        return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)


class Summary:
    def __init__(self, run: Estimation, estimator: Estimator, mode: Mode) -> None:
        self.run, self.estimator, self.mode, self.settings = run, estimator, mode, estimator.settings
        self.unknowns, self.posterior = estimator.unknowns, estimator.posterior
        self.names = [one.name for one in self.unknowns]
        self.priors = [one.prior for one in self.unknowns if one.prior]
        resumed = not np.array_equal(mode.point, estimator.start)  # load_mh_file brings its own mode
        self.searched = self.settings["mode_compute"] != 0 or "mode_file" in self.settings or resumed
        self.std = (
            np.sqrt(mode.covariance().diagonal()) if self.searched else np.full(len(self.names), np.nan)
        )
        self.widths = widths_at(self.posterior, mode.point, estimator.box)

    def _warn(self, message: Message) -> None:
        self.run.data["cautions"].append(message)
        self.estimator.state.warn(message.at(self.run.place.message))

    def at_the_mode(self) -> None:
        start, mode, likelihood = self.estimator.start, self.mode, self.posterior.likelihood
        before, after = likelihood.as_dynare_prints(start), likelihood.as_dynare_prints(mode.point)
        figures = {
            "initial_log_likelihood": before,
            "initial_log_posterior": before + self.posterior.log_prior(start),
            "log_likelihood": after,
            "log_posterior": after + self.posterior.log_prior(mode.point),
            "exact_log_likelihood": likelihood(mode.point),
            "laplace": mode.laplace() if self.priors and self.searched else math.nan,
        }
        self.run.data |= {
            "method": "bayesian" if self.priors else "maximum_likelihood",
            "cautions": [],
            **figures,
        }
        self.run.data |= {"mode_found": self.searched, "parameters": by_name(self.names, mode.point)}
        self.run.data |= {
            "standard_errors": by_name(self.names, self.std),
            "start": by_name(self.names, start),
        }
        if self.priors:
            self.run.data["priors"] = by_name(
                self.names, [{"shape": p.shape, "mean": p.mean, "std": p.std} for p in self.priors]
            )
            title = "Posterior mode"
            columns = {"prior mean": [p.mean for p in self.priors], "prior std": [p.std for p in self.priors]}
            columns |= {"mode": mode.point.tolist(), "std": self.std.tolist()}
        else:
            title = "Maximum likelihood estimates"
            columns = {"start": start.tolist(), "estimate": mode.point.tolist(), "std": self.std.tolist()}
            columns["t"] = (mode.point / self.std).tolist()
        title = title if self.searched else "Starting values (mode_compute=0, so no mode was sought)"
        self.run.grids["estimates"] = Grid(
            title, self.names, list(columns), np.transpose([*columns.values()]), "parameter"
        )
        self._note_figures(figures)
        self._judge_the_mode()
        self._judge_identification()

    def _note_figures(self, figures: dict[str, float]) -> None:
        titles = {"likelihood": Message("dsge.likelihood", "Log likelihood")}
        if self.priors:
            titles["posterior"] = Message("dsge.posterior", "Log posterior")
        for name, title in titles.items():
            start, mode = figures[f"initial_log_{name}"], figures[f"log_{name}"]
            self.run.notes.append(
                Message(
                    "dsge.at_start_and_mode",
                    "{title}: {start:.6f} at the start, {mode:.6f} at the mode.",
                    title=title,
                    start=start,
                    mode=mode,
                )
                if self.searched
                else Message("dsge.at_start", "{title}: {start:.6f} at the start.", title=title, start=start)
            )
        if math.isfinite(figures["laplace"]):
            self.run.notes.append(
                Message(
                    "dsge.laplace",
                    "Log marginal density of the data (Laplace): {value:.4f}.",
                    value=figures["laplace"],
                )
            )

    def _judge_the_mode(self) -> None:
        mode = self.mode
        if not self.searched:
            return
        if stuck := np.compress(mode.at_bound, self.names).tolist():
            self._warn(
                Message(
                    "dsge.estimate_at_bound",
                    "the estimate is at a bound, or at the end of its prior, for {names}. There is no "
                    "standard error there. Check the bounds, the priors and the units of the data.",
                    names=listing(stuck),
                )
            )
        if not np.isfinite(mode.curvature).all():
            self._warn(
                Message(
                    "dsge.estimate_at_edge",
                    "the estimate is at the edge of the values for which the model has a unique stable "
                    "solution, so there are no standard errors. Try other starting values, or tighter "
                    "priors.",
                )
            )
        elif np.isnan(self.std[~mode.at_bound]).any():
            self._warn(
                Message(
                    "dsge.no_strict_peak",
                    "the estimate is not a strict peak (the Hessian is not negative definite), so there are "
                    "no standard errors. Fix a parameter that is not identified, or try other starting "
                    "values.",
                )
            )
        elif mode.still_to_gain() > 0.01:
            self._warn(
                Message(
                    "dsge.not_yet_peak",
                    "this is not yet the peak: about {gain:.2g} is left to gain. Search again from it.",
                    gain=mode.still_to_gain(),
                )
            )

    def _judge_identification(self) -> None:
        found = identify(self.posterior.likelihood, self.mode.point, self.widths, self.estimator.box)
        self.run.data |= {"not_identified": found.absent + found.confounded, "weakly_identified": found.weak}
        fix = (
            Message("dsge.from_prior_alone", "Any estimate comes from the prior alone.")
            if self.priors
            else Message("dsge.estimate_arbitrary", "Any estimate is arbitrary.")
        )
        if found.absent:
            self._warn(
                Message(
                    "dsge.not_identified",
                    "the data do not identify {names}, on which the likelihood does not depend. {meaning} "
                    "Calibrate instead, or observe more.",
                    names=listing(found.absent),
                    meaning=fix,
                )
            )
        if found.confounded:
            self._warn(
                Message(
                    "dsge.not_identified_separately",
                    "the data do not identify {names} separately: they can offset each other exactly. "
                    "Calibrate one, or observe more.",
                    names=listing(found.confounded),
                )
            )
        if found.weak:
            self._warn(
                Message(
                    "dsge.weakly_identified",
                    "the data barely identify {names}: they narrow the prior by less than 5%, so the "
                    "estimate is mostly the prior's.",
                    names=listing(found.weak, 20),
                )
            )

    def of_the_draws(self, draws: Draws) -> None:
        self.run._draws, pooled, level = draws, draws.pooled, self.settings["mh_conf_sig"]
        each = draws.values.transpose(2, 0, 1)
        low, high = np.transpose([diagnostics.shortest_interval(one, level) for one in pooled.T])
        columns = {
            "mean": pooled.mean(axis=0), "median": np.median(pooled, axis=0), "std": pooled.std(axis=0),
            "low": low, "high": high,
            "r_hat": np.array([diagnostics.r_hat(one) for one in each]),
            "ess": np.array([diagnostics.effective_size(one) for one in each]),
        }  # fmt: skip
        table = np.transpose([*columns.values()])
        title = f"Posterior, with the shortest interval that holds {100 * level:g} per cent"
        self.run.grids["posterior"] = Grid(title, self.names, list(columns), table, "parameter")
        chains, kept, _ = draws.kept.shape
        density = diagnostics.harmonic_mean_density(pooled, draws.kept[..., -1].ravel())
        self.run.data |= {
            "posterior": by_name(self.names, [by_name(list(columns), row) for row in table]),
            "level": level, "chains": chains, "draws": kept + draws.dropped, "dropped": draws.dropped,
            "acceptance": draws.acceptance, "scales": draws.scales, "seed": self.estimator.state.seed,
            "harmonic_mean": density,
            "converged": self._judge_the_chains(columns["r_hat"], columns["ess"], draws),
        }  # fmt: skip
        if math.isfinite(density):
            self.run.notes.append(
                Message(
                    "dsge.harmonic_mean",
                    "Log marginal density of the data (modified harmonic mean): {value:.4f}.",
                    value=density,
                )
            )
        self.run.notes.append(
            Message(
                "dsge.chains",
                "{chains} chain(s) of {draws:,} draws, less the first {dropped:,} (seed {seed}). "
                "Accepted: {accepted}, at scale {scales}.",
                chains=chains,
                draws=kept + draws.dropped,
                dropped=draws.dropped,
                seed=self.estimator.state.seed,
                accepted=listing(f"{share:.1%}" for share in draws.acceptance),
                scales=listing(f"{scale:.3g}" for scale in draws.scales),
            )
        )
        self._trace(draws)

    def _judge_the_chains(self, r_hat: Array, effective: Array, draws: Draws) -> bool:
        faults = []
        if apart := np.compress(~(r_hat <= diagnostics.MOST_R_HAT), self.names).tolist():
            faults.append(
                Message(
                    "dsge.high_r_hat",
                    "R-hat is not below {limit} for {names}",
                    limit=diagnostics.MOST_R_HAT,
                    names=listing(apart),
                )
            )
        if few := np.compress(~(effective >= diagnostics.FEWEST_EFFECTIVE_DRAWS), self.names).tolist():
            faults.append(
                Message(
                    "dsge.few_effective_draws",
                    "there are under {limit} effective draws of {names}",
                    limit=diagnostics.FEWEST_EFFECTIVE_DRAWS,
                    names=listing(few),
                )
            )
        if len(faults) == 2:
            faults = [Message("dsge.both_faults", "{first}, and {second}", first=faults[0], second=faults[1])]
        if faults:
            self._warn(
                Message(
                    "dsge.not_converged",
                    "the chains have not converged: {reason}. Do not rely on the posterior yet. Raise "
                    "mh_replic.",
                    reason=faults[0],
                )
            )
        if not 0.1 <= (accepted := draws.acceptance.mean()) <= 0.6:
            fix = (
                Message("dsge.tune_scale", "Remove mh_jscale, to have the scale tuned.")
                if "mh_jscale" in self.settings
                else Message("dsge.check_mode", "Check the mode.")
            )
            self._warn(
                Message(
                    "dsge.acceptance",
                    "{share:.0%} of jumps were accepted, where 20% to 40% works best. {advice}",
                    share=accepted,
                    advice=fix,
                )
            )
        if self.searched and (gain := draws.kept[..., -1].max() - self.mode.height) > 0.01:
            self._warn(
                Message(
                    "dsge.draw_above_mode",
                    "a draw's log posterior is {gain:.3g} above the mode's. Start from the posterior mean, "
                    "or use mode_compute=9.",
                    gain=gain,
                )
            )
        return not faults

    def _trace(self, draws: Draws) -> None:
        chains, length, _ = draws.kept.shape
        picked = range(0, length, math.ceil(chains * length / _DRAWS_SHOWN))
        rows = [(chain + 1, draws.dropped + draw + 1) for chain in range(chains) for draw in picked]
        values = draws.kept[:, picked].reshape(len(rows), -1)
        self.run.grids["trace"] = Grid(
            "Evenly spaced draws", rows, [*self.names, "log posterior"], values, "chain, draw", False
        )

    def curves(self, draws: Draws | None) -> None:
        point, grids = self.mode.point, self.run.grids
        if self.priors:
            grids["densities"] = densities(
                by_name(self.names, self.priors), point, self.std, draws.pooled if draws else None
            )
        if self.settings.get("mode_check"):
            grids["mode_check"] = mode_check(self.posterior, point, self.widths, self.estimator.box)
