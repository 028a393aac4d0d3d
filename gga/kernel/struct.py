"""Structs that kernels take by pointer.

numba passes a NamedTuple of arrays by value, seven words an array, which makes each call slow to run and to compile.
A `Struct` is one pointer to a block of numbers and array addresses. Kernels read its fields by name and may assign
to its numbers; Python sees the same fields.
"""

import ctypes
from typing import Annotated, Any, ClassVar, dataclass_transform, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.imputils import lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

from gga.kernel.indexing import PlainArray, make_array

Array = NDArray[Any]
"""Annotate an array as `Annotated[Array, dtype, dimensions]`."""

Ints = Annotated[Array, np.int32, 1]
Ints2 = Annotated[Array, np.int32, 2]
Longs = Annotated[Array, np.int64, 1]
Longs2 = Annotated[Array, np.int64, 2]
Floats = Annotated[Array, np.float64, 1]
Floats2 = Annotated[Array, np.float64, 2]

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


class StructType(types.Type):
    """numba's view of a `Struct` class: each field's type and the word at which it starts."""

    def __init__(self, name: str, fields: dict[str, tuple[types.Type, int]]) -> None:
        self.fields = fields
        super().__init__(name)


def numba_type(annotation: Any) -> types.Type:
    if get_origin(annotation) is Annotated:
        _, dtype, dimensions = get_args(annotation)
        return PlainArray(from_dtype(np.dtype(dtype)), dimensions)
    return _NUMBERS[annotation] if annotation in _NUMBERS else annotation._numba_type_


def record(**fields: type) -> np.dtype[Any]:
    """The dtype of a table whose rows have these fields."""
    return np.dtype(list(fields.items()), align=True)


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare fields as in a dataclass: `int`, `float`, an annotated array or another `Struct`."""

    _numba_type_: ClassVar[StructType]
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields, word = {}, 0
        for name, annotation in cls.__annotations__.items():
            kind = numba_type(annotation)
            fields[name] = (kind, word)
            setattr(cls, name, _field(name, kind, word))
            word += 1 + getattr(kind, "ndim", 0)
        cls._numba_type_, cls._size = StructType(cls.__name__, fields), word

    def __init__(self, **values: Any) -> None:
        words = (ctypes.c_int64 * self._size)()
        vars(self).update(
            _words=words, _floats=(ctypes.c_double * self._size).from_buffer(words), _address=ctypes.addressof(words)
        )
        for name, (kind, _) in self._numba_type_.fields.items():
            # Numbers start at 0. A missing array would be a null pointer, so it is a KeyError here.
            setattr(self, name, values.pop(name, 0) if isinstance(kind, types.Number) else values.pop(name))
        if values:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(values)}")


def _field(name: str, kind: types.Type, word: int) -> property:
    if isinstance(kind, types.Number):
        block = "_floats" if kind == types.float64 else "_words"
        return property(
            lambda self: vars(self)[block][word], lambda self, value: vars(self)[block].__setitem__(word, value)
        )

    def attach(self: Any, value: Any) -> None:
        vars(self)[name] = value  # keeps the memory alive
        if isinstance(kind, StructType):
            self._words[word] = value._address
        elif value.flags.c_contiguous and value.ndim == kind.ndim and value.dtype == dtype:
            self._words[word : word + 1 + kind.ndim] = (value.ctypes.data, *value.shape)
        else:
            raise TypeError(f"{name} must be {kind}")

    dtype = as_dtype(kind.dtype) if isinstance(kind, types.Array) else None
    return property(lambda self: vars(self)[name], attach)


register_model(StructType)(models.OpaqueModel)


@unbox(StructType)
def _unbox(struct: StructType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:
        return struct.fields[name][0] if name in struct.fields else None


def _pointer(builder: Any, block: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(builder.bitcast(block, _WORD.as_pointer()), [_WORD(word)]), kind.as_pointer())


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, block: Any, name: str) -> Any:
    kind, word = struct.fields[name]
    if isinstance(kind, types.Number):
        return builder.load(_pointer(builder, block, word, context.get_value_type(kind)))

    def constant(offset: int, of: Any) -> Any:
        value = builder.load(_pointer(builder, block, word + offset, of))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # kernels cannot rebind these
        return value

    if isinstance(kind, StructType):
        return constant(0, context.get_value_type(kind))
    shape = [constant(1 + axis, _WORD) for axis in range(kind.ndim)]
    return make_array(context, builder, kind, constant(0, _WORD.as_pointer()), shape)


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (block, value) = signature.args, arguments
    kind, word = struct.fields[name]
    if not isinstance(kind, types.Number):
        raise TypeError(f"a kernel cannot rebind {struct.name}.{name}")
    value = context.cast(builder, value, given, kind)
    builder.store(value, _pointer(builder, block, word, value.type))
