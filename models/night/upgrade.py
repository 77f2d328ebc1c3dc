"""The bedtime model of release 0.1.0, which also read active insulin and carbs, and lacked the later columns."""

import numpy as np
from msgspec.structs import replace

from core.arrays import Floats
from models.common.blend import Bounds
from models.night.features import Column
from models.night.model import Population

LOGGED_COLUMNS = [10, 11]  # of its 20


def upgrade_population(population: Population) -> Population:
    """The logged columns are fixed at their medians, and the later ones get no weight."""
    blend, bounds = population.blend, population.blend.bounds
    if len(bounds.typical) == len(Column):
        return population
    kept = [column for column in range(len(bounds.typical)) if column not in LOGGED_COLUMNS]

    def on_columns(cells: Floats) -> Floats:
        padded = np.zeros((*cells.shape[:-1], len(Column)))
        padded[..., : len(kept)] = cells[..., kept]
        return padded

    upgraded = replace(
        blend,
        bounds=Bounds(on_columns(bounds.least), on_columns(bounds.typical), on_columns(bounds.most)),
        weights=on_columns(blend.weights),
        intercepts=blend.intercepts + blend.weights[:, LOGGED_COLUMNS] @ bounds.typical[LOGGED_COLUMNS],
        trees=blend.trees.on_columns(kept, bounds.typical),
    )
    return Population(upgraded)
