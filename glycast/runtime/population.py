"""Population models on disk: a folder with one file per predictor."""

from collections.abc import Mapping
from pathlib import Path

from core.errors import InputError
from models.bundle import PREDICTORS, Population
from models.common.codec import UnreadableModelError

SHIPPED = Path(__file__).parents[1] / "shipped"


def load(folder: Path | None = None) -> Population:
    """A model that the folder lacks comes from the shipped models; `missing_from` says which."""
    if folder and len(missing_from(folder)) == len(PREDICTORS):
        raise InputError(f"{folder} holds no models; make them with `glycast train-population`")
    paths = {each.name: _path(SHIPPED, each.name) for each in PREDICTORS}
    if folder:
        paths |= {name: _path(folder, name) for name in paths if _path(folder, name).exists()}
    try:
        return Population.decode({name: path.read_bytes() for name, path in paths.items()})
    except UnreadableModelError as error:
        raise InputError(f"{folder or SHIPPED}: {error}") from None


def missing_from(folder: Path) -> list[str]:
    return [each.name for each in PREDICTORS if not _path(folder, each.name).exists()]


def save(folder: Path, stored: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in stored.items():
        _path(folder, name).write_bytes(data)


def _path(folder: Path, name: str) -> Path:
    return folder / f"{name}.model"
