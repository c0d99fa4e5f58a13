"""HGSA's parameters. The paper gives no sizes or rates, so the defaults are ours."""

import math
from dataclasses import dataclass

from data.errors import InputError
from heuristics.hgsa.cooling import SCHEDULES

VARIANTS = ("full", "no-annealing", "no-auction", "annealing-only")


@dataclass(frozen=True)
class Parameters:
    cooling: str = "T6"
    initial_temperature: float | None = None  # None: the mean cost of a stop in the best first chromosome
    variant: str = "full"
    population: int = 12
    crossover_rate: float = 0.8
    mutation_rate: float = 0.5
    steps_per_customer: int = 4  # the length of one mutation's chain
    noise: float = 0.3  # on the auction's costs, for every first chromosome but one
    patience: int = 10  # generations without a better chromosome, after which a frozen population has converged
    most_generations: int = 150  # of one population, for the schedules that never freeze
    populations: int = 2  # that must end in a row without a better plan, when HGSA ends by its own rule

    def __post_init__(self) -> None:
        if self.cooling not in SCHEDULES:
            raise InputError(f'There is no cooling schedule "{self.cooling}"; choose from {", ".join(SCHEDULES)}.')
        if self.variant not in VARIANTS:
            raise InputError(f'There is no variant "{self.variant}"; choose from {", ".join(VARIANTS)}.')
        if self.initial_temperature is not None and not 0 < self.initial_temperature < math.inf:
            raise InputError(f"The initial temperature is {self.initial_temperature}; it must be a positive number.")
