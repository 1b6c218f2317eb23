"""Arrays from pickles, without running anything that a pickle names."""

import io
import pickle
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.errors import InputError

_STORAGES = {
    "Float": "<f4",
    "Double": "<f8",
    "Long": "<i8",
    "Int": "<i4",
    "Bool": "?",
    "Byte": "u1",
}


class _Inert:
    """Stands for every class and function, and only keeps what it is given."""

    name = ""
    arguments: tuple[Any, ...] = ()
    state: Any = None

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __setstate__(self, state: Any) -> None:
        self.state = state


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> type:
        return type("Inert", (_Inert,), {"name": name})

    def persistent_load(self, key: Any) -> Any:
        return key


def read_array(path: Path) -> np.ndarray:
    """A pickled NumPy array of numbers."""
    try:
        _, shape, dtype, is_fortran, content = (
            _Unpickler(io.BytesIO(path.read_bytes())).load().state
        )
        values = np.frombuffer(content, dtype.state[1] + dtype.arguments[0])
        return values.reshape(shape, order="F" if is_fortran else "C")
    except (pickle.UnpicklingError, AttributeError, TypeError, ValueError):
        raise InputError(f"{path} holds no pickled array of numbers.") from None


def read_tensors(content: bytes) -> dict[str, np.ndarray]:
    """The tensors of a PyG `Data` that torch saved."""
    with zipfile.ZipFile(io.BytesIO(content)) as saved:
        folder = saved.namelist()[0].partition("/")[0]
        fields = _Unpickler(io.BytesIO(saved.read(f"{folder}/data.pkl"))).load().state
        fields = fields["_store"].state["_mapping"] if "_store" in fields else fields
        tensors = {}
        for name, field in fields.items():
            if getattr(field, "name", "") == "_rebuild_tensor_v2":
                (_, storage, key, *_), offset, shape, strides, *_ = field.arguments
                dtype = _STORAGES[storage.name.removesuffix("Storage")]
                values = np.frombuffer(saved.read(f"{folder}/data/{key}"), dtype)
                places = np.tensordot(strides, np.indices(shape), 1)
                tensors[name] = values[offset + places]
        return tensors
