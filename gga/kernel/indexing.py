"""The arrays in a `Struct`, as kernels see them: C-contiguous, and without Python's negative indices.

Testing every index for its sign would cost the hot loops a sixth of their instructions. `NUMBA_BOUNDSCHECK` applies.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model
from numba.np.arrayobj import load_item, populate_array, store_item


class PlainArray(types.Array):
    def __init__(self, dtype: types.Type, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"plain_array({dtype}, {ndim}d)")

    def copy(self, dtype: Any = None, ndim: int | None = None, layout: Any = None, readonly: Any = None) -> Any:
        return PlainArray(dtype or self.dtype, self.ndim if ndim is None else ndim)


register_model(PlainArray)(models.ArrayModel)


def make_array(context: Any, builder: Any, kind: PlainArray, data: Any, shape: list[Any]) -> Any:
    array = context.make_array(kind)(context, builder)
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(array, builder.bitcast(data, array.data.type), shape, strides, strides[-1], meminfo=None)
    return array._getvalue()


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, list[Any]]:
    """The address of an item or a row, and the lengths of the axes that are not indexed."""
    (kind, index_type), (value, index) = signature.args[:2], arguments[:2]
    array = context.make_array(kind)(context, builder, value)
    shape = cgutils.unpack_tuple(builder, array.shape)
    several = isinstance(index_type, types.BaseTuple)
    indices = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True)) if several else [(index, index_type)]
    offset = cgutils.intp_t(0)
    for axis, length in enumerate(shape):
        offset = builder.mul(offset, length)
        if axis < len(indices):
            position = context.cast(builder, *indices[axis], types.intp)
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, position, length, axis)
            offset = builder.add(offset, position)
    return builder.gep(array.data, [offset], inbounds=True), shape[len(indices) :]


@lower_builtin(operator.getitem, PlainArray, types.Integer)
@lower_builtin(operator.getitem, PlainArray, types.BaseTuple)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, shape = _locate(context, builder, signature, arguments)
    if shape:
        return make_array(context, builder, signature.return_type, address, shape)
    return load_item(context, builder, signature.args[0], address)


@lower_builtin(operator.setitem, PlainArray, types.Integer, types.Any)
@lower_builtin(operator.setitem, PlainArray, types.BaseTuple, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, _, given = signature.args
    address, _ = _locate(context, builder, signature, arguments)
    store_item(context, builder, kind, context.cast(builder, arguments[2], given, kind.dtype), address)
    return context.get_dummy_value()
