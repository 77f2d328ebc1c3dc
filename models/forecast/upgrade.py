"""Forecast models of release 0.1.0, which also read the log. Those inputs are fixed at their means in training."""

import numpy as np
from msgspec.structs import replace

from models.forecast.features import COLUMNS
from models.forecast.model import Correction, Personal, Population
from models.forecast.networks import Networks, Scaling

KEPT_COLUMNS = [*range(30), *range(56, 62)]  # of its 62: glucose with its habits, and activity


def upgrade_population(population: Population) -> Population:
    if len(population.scaling.centre) == COLUMNS:
        return population
    change, spread = _on_kept_columns(population.change), _on_kept_columns(population.spread)
    return Population(_kept_scaling(population.scaling), change, spread, population.band)


def upgrade_personal(personal: Personal) -> Personal:
    scaling, slopes, forests = personal.correction.scaling, personal.correction.slopes, personal.correction.forests
    if len(scaling.centre) == COLUMNS:
        return personal
    kept_slopes = np.ascontiguousarray(slopes[:, KEPT_COLUMNS])
    correction = Correction(_kept_scaling(scaling), kept_slopes, forests.on_columns(KEPT_COLUMNS, scaling.centre))
    return replace(personal, correction=correction)


def _kept_scaling(scaling: Scaling) -> Scaling:
    return Scaling(scaling.centre[KEPT_COLUMNS], scaling.factor[KEPT_COLUMNS])


def _on_kept_columns(networks: Networks) -> Networks:
    """A scaled input is zero at its mean, so its weights can simply go."""
    first, *deeper = networks.weights
    return Networks([np.ascontiguousarray(first[:, :, KEPT_COLUMNS]), *deeper], networks.biases)
