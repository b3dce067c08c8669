"""One chain of random-walk Metropolis-Hastings. Its seed fixes its draws, however often it pauses."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cge.common import Array, NoSolution
from cge.dsge.estimation.posterior.mode import Density

TUNING_DRAWS = 1000


@dataclass(frozen=True)
class Proposal:
    """How the sampler proposes its next draw.

    A jump is the chain's scale times `root` times standard normals. Tuning aims to accept `target`.
    """

    root: Array
    scale: float
    target: float | None = None


@dataclass(frozen=True)
class Chain:
    position: list[float]
    height: float
    scale: float
    random: Any  # the generator's state
    done: int = 0  # negative while the scale is being tuned; those draws are not counted
    accepted: int = 0


def start_chain(density: Density, mode: Array, proposal: Proposal, reach: float, seed: list[int]) -> Chain:
    """Starts one chain.

    Chains start apart, about `reach` standard deviations from the mode, so that R-hat means something.
    """
    random = np.random.default_rng(seed)
    for attempt in range(1000):
        position = mode + reach * 0.98**attempt * proposal.root @ random.standard_normal(len(mode))
        if (height := density(position)) > -math.inf:
            done = -TUNING_DRAWS if proposal.target else 0
            return Chain(position.tolist(), height, proposal.scale, random.bit_generator.state, done)
    raise NoSolution(
        "the model fails at every point tried near the mode, so no chain can start. Check the priors."
    )


def advance(
    density: Density, proposal: Proposal, chain: Chain, until: int, seconds: float
) -> tuple[Chain, Array]:
    """Advances a chain for about `seconds`.

    Each new draw is a row: the parameters, then their log density.
    """
    random = np.random.default_rng()
    random.bit_generator.state = chain.random
    position, height, scale = np.array(chain.position), chain.height, chain.scale
    done, accepted, draws = chain.done, chain.accepted, []
    deadline = time.monotonic() + seconds
    while done < until:
        candidate = position + scale * (proposal.root @ random.standard_normal(len(position)))
        chance = math.exp(min((new_height := density(candidate)) - height, 0))
        if random.random() < chance:
            position, height, accepted = candidate, new_height, accepted + (done >= 0)
        if done >= 0:
            draws.append([*position, height])
        elif proposal.target:  # Robbins and Monro: ever smaller corrections
            scale *= math.exp(3 * (chance - proposal.target) / (done + TUNING_DRAWS + 10) ** 0.8)
        done += 1
        if time.monotonic() > deadline:
            break
    state = random.bit_generator.state
    moved = replace(chain, position=position.tolist(), height=height, scale=scale, random=state)
    return replace(moved, done=done, accepted=accepted), np.reshape(draws, (-1, len(position) + 1))
