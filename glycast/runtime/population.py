"""Population models on disk: a folder with one file per family."""

from collections.abc import Mapping
from pathlib import Path

from core.errors import InputError
from models.bundle import FAMILIES, Population
from models.common.codec import UnreadableModelError

SHIPPED = Path(__file__).parents[1] / "shipped"


def load(folder: Path | None = None) -> Population:
    """A family that the folder lacks comes from the shipped models; `missing_from` says which."""
    if folder and len(missing_from(folder)) == len(FAMILIES):
        raise InputError(f"{folder} holds no models; make them with `glycast train-population`")
    paths = {
        family: _path(folder if folder and _path(folder, family).exists() else SHIPPED, family) for family in FAMILIES
    }
    try:
        return Population.decode({family: path.read_bytes() for family, path in paths.items()})
    except UnreadableModelError as error:
        raise InputError(f"{folder or SHIPPED}: {error}") from None


def missing_from(folder: Path) -> list[str]:
    return [family for family in FAMILIES if not _path(folder, family).exists()]


def save(folder: Path, stored: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for family, data in stored.items():
        _path(folder, family).write_bytes(data)


def _path(folder: Path, family: str) -> Path:
    return folder / f"{family}.model"
