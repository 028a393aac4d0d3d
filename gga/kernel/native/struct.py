"""Structs that kernels take by pointer.

numba passes a NamedTuple of arrays by value, seven words an array, which makes each call slow to run and to compile.
A `Struct` is one pointer to a block of numbers and array addresses. Kernels read its fields by name and may assign
to its numbers (`lowering.py`); Python sees the same fields.
"""

import ctypes
from typing import Annotated, Any, ClassVar, get_args

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Annotate an array as `Annotated[Array, dtype, dimensions]`."""

Ints = Annotated[Array, np.int32, 1]
Ints2 = Annotated[Array, np.int32, 2]
Longs = Annotated[Array, np.int64, 1]
Longs2 = Annotated[Array, np.int64, 2]
Floats = Annotated[Array, np.float64, 1]
Floats2 = Annotated[Array, np.float64, 2]


def record(**fields: type) -> np.dtype[Any]:
    """The dtype of a table whose rows have these fields."""
    return np.dtype(list(fields.items()), align=True)


class Struct:
    """Declare fields as in a dataclass: `int`, `float`, an annotated array or another `Struct`. Numbers start at 0."""

    layout: ClassVar[dict[str, int]]
    """The word at which each field starts. An array takes one for its address and one for each of its lengths."""
    words: ClassVar[int]

    def __init_subclass__(cls) -> None:
        cls.layout, cls.words = {}, 0
        for name, annotation in cls.__annotations__.items():
            cls.layout[name] = cls.words
            setattr(cls, name, _field(name, annotation, cls.words))
            cls.words += 1 + (get_args(annotation)[2] if get_args(annotation) else 0)

    def __init__(self, **values: Any) -> None:
        block = (ctypes.c_int64 * self.words)()
        floats = (ctypes.c_double * self.words).from_buffer(block)
        vars(self).update(_ints=block, _floats=floats, _as_parameter_=ctypes.addressof(block))
        for name, annotation in type(self).__annotations__.items():
            if name in values or annotation not in (int, float):  # a missing array would be a null pointer
                setattr(self, name, values.pop(name))
        if values:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(values)}")


def _field(name: str, annotation: Any, word: int) -> property:
    if annotation in (int, float):
        block = "_floats" if annotation is float else "_ints"
        return property(
            lambda self: vars(self)[block][word], lambda self, value: vars(self)[block].__setitem__(word, value)
        )
    _, dtype, dimensions = get_args(annotation) or (None, None, 0)

    def attach(self: Any, value: Any) -> None:
        if not dimensions:
            self._ints[word] = value._as_parameter_
        elif value.flags.c_contiguous and value.ndim == dimensions and value.dtype == dtype:
            self._ints[word : word + 1 + dimensions] = (value.ctypes.data, *value.shape)
        else:
            raise TypeError(f"{name} must be a C-contiguous array of {dtype} in {dimensions} dimensions")
        vars(self)[name] = value  # keeps the memory alive

    return property(lambda self: vars(self)[name], attach)
