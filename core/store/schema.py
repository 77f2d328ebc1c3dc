"""Every table of the store."""

import importlib
import pkgutil

from sqlalchemy import MetaData

import core.store
from core.store.columns import metadata


def all_tables() -> MetaData:
    for module in pkgutil.iter_modules(core.store.__path__):
        importlib.import_module(f"{core.store.__name__}.{module.name}")
    return metadata
