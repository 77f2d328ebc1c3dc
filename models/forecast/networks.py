"""Small neural networks as plain arrays, and the scaling of their inputs."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from core.arrays import Floats

Singles = NDArray[np.float32]

CLIP_DEVIATIONS = 5  # so that a faulty reading cannot dominate a linear term
HIDDEN_UNITS = (64, 32)
EPOCHS = 10
AVERAGED_EPOCHS = 5
FEWEST_UPDATES_AN_EPOCH = 20
NETWORK_BATCH_ROWS = 4096


class Scaling(Struct, frozen=True, eq=False):
    centre: Floats
    factor: Floats  # 0 for a column that did not vary

    @classmethod
    def of(cls, rows: Floats) -> "Scaling":
        deviation = rows.std(axis=0)
        return cls(rows.mean(axis=0), 1 / np.where(deviation > 1e-6, deviation, np.inf))

    def __call__(self, rows: Floats) -> Floats:
        return np.minimum(np.maximum((rows - self.centre) * self.factor, -CLIP_DEVIATIONS), CLIP_DEVIATIONS)


class Networks(Struct, frozen=True, eq=False):
    """An ensemble of ReLU networks of one shape. It predicts their mean."""

    weights: list[Singles]  # of each layer: network × output × input
    biases: list[Singles]

    def predict(self, rows: Floats) -> Floats:
        if len(rows) > NETWORK_BATCH_ROWS:
            starts = range(0, len(rows), NETWORK_BATCH_ROWS)
            return np.concatenate([self.predict(rows[start : start + NETWORK_BATCH_ROWS]) for start in starts])
        # Unlike a matrix product, einsum adds up a row in the same order however many rows there are.
        signal = np.einsum("ri,noi->rno", rows.astype(np.float32), self.weights[0], order="C") + self.biases[0]
        for weights, biases in zip(self.weights[1:], self.biases[1:], strict=True):
            signal = np.einsum("rni,noi->rno", np.maximum(signal, 0), weights, order="C") + biases
        mean: Floats = signal.sum(axis=1, dtype=np.float64) / signal.shape[1]
        return mean

    def predict_for_training(self, rows: Floats) -> Floats:
        """Many times faster than `predict`, but a row's last bits depend on the other rows."""
        inputs, total = rows.astype(np.float32), np.zeros((len(rows), self.biases[-1].shape[1]))
        for network in range(len(self.biases[0])):
            signal = inputs @ self.weights[0][network].T + self.biases[0][network]
            for weights, biases in zip(self.weights[1:], self.biases[1:], strict=True):
                signal = np.maximum(signal, 0) @ weights[network].T + biases[network]
            total += signal
        return total / len(self.biases[0])


def stack_networks(networks: Sequence[Networks]) -> Networks:
    return Networks(
        [np.concatenate(layer) for layer in zip(*(each.weights for each in networks), strict=True)],
        [np.concatenate(layer) for layer in zip(*(each.biases for each in networks), strict=True)],
    )


def fit_network(rows: Floats, targets: Floats, weights: Floats, *, penalty: float, seed: int = 0) -> Networks:
    """One network, with its weights averaged over the last epochs to reduce the noise of gradient descent."""
    from sklearn.neural_network import MLPRegressor  # serving does without scikit-learn

    data = rows.astype(np.float32), targets.astype(np.float32), (weights / weights.mean()).astype(np.float32)
    network = MLPRegressor(
        hidden_layer_sizes=HIDDEN_UNITS,
        alpha=penalty,
        batch_size=min(256, len(rows) // FEWEST_UPDATES_AN_EPOCH),
        learning_rate_init=2e-3,
        random_state=np.random.RandomState(seed),  # a plain seed would repeat one order of rows in every epoch
    )
    epochs = []
    for _ in range(EPOCHS):
        network.partial_fit(*data)
        epochs.append([part.T.copy() for part in (*network.coefs_, *network.intercepts_)])
    parts = [np.mean(part, axis=0)[None] for part in zip(*epochs[-AVERAGED_EPOCHS:], strict=True)]
    return Networks(parts[: len(parts) // 2], parts[len(parts) // 2 :])
