"""Models as bytes: gzipped MessagePack of plain values and arrays. Loading one runs no code."""

import gzip
import zlib
from typing import Any, TypeVar

import msgspec
import numpy as np

from core.errors import InputError

T = TypeVar("T")

MAGIC = b"GLYCAST-MODEL-"
FORMAT = b"1\n"


class UnreadableModelError(InputError):
    pass


def dumps(model: object) -> bytes:
    return MAGIC + FORMAT + gzip.compress(msgspec.msgpack.encode(model, enc_hook=_pack), compresslevel=6, mtime=0)


def loads(data: bytes, kind: type[T]) -> T:
    if not data.startswith(MAGIC):
        raise UnreadableModelError("this is not a Glycast model")
    if not data.startswith(MAGIC + FORMAT):
        raise UnreadableModelError("this model was written by a newer Glycast")
    try:
        return msgspec.msgpack.decode(gzip.decompress(data[len(MAGIC + FORMAT) :]), type=kind, dec_hook=_unpack)
    except (OSError, EOFError, zlib.error, msgspec.DecodeError) as error:
        raise UnreadableModelError(f"the model is damaged: {error}") from error


def unpacked_size(data: bytes) -> int:
    """About what the loaded model takes in memory. A gzip stream ends with this number."""
    return int.from_bytes(data[-4:], "little")


def _pack(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"a model cannot hold a {type(value).__name__}")


def _unpack(_kind: type, packed: Any) -> object:
    dtype, shape, cells = packed
    return np.frombuffer(cells, dtype=dtype).reshape(shape)
