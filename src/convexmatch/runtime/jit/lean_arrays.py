"""Arrays as compiled kernels see them: an address and a shape. Importing this loads Numba.

Numba's own array has seven parts, which it copies at each use and passes in each call. For a
kernel with a dozen arrays, most of the code would be that, for LLVM to read and throw away.
A lean array can be measured with `len`, and indexed by integers or by a slice without a step.
"""

import operator
from typing import Any

from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.cpython import slicing


class LeanArray(types.Type):
    """The type. Only one that `is_strided` carries its steps, in bytes."""

    def __init__(self, dtype: Any, ndim: int, is_strided: bool) -> None:
        self.dtype, self.ndim, self.is_strided = dtype, ndim, is_strided
        super().__init__(f"{'strided' if is_strided else 'lean'}({dtype}, {ndim}d)")


def lean(kind: Any) -> Any:
    """Return a type of Numba's, with lean arrays in place of its arrays."""
    if isinstance(kind, types.BaseTuple):
        parts = [lean(part) for part in kind]
        return types.BaseTuple.from_types(parts, getattr(kind, "instance_class", None))
    if isinstance(kind, types.Array):
        return LeanArray(kind.dtype, kind.ndim, kind.layout != "C")
    return kind


@extending.register_model(LeanArray)
class _Layout(extending.models.StructModel):
    def __init__(self, manager: Any, kind: LeanArray) -> None:
        parts = [("data", types.CPointer(kind.dtype))]
        for name in ("size", "step") if kind.is_strided else ("size",):
            parts += [(f"{name}{axis}", types.intp) for axis in range(kind.ndim)]
        super().__init__(manager, kind, parts)


@extending.unbox(LeanArray)
def _from_numpy(kind: LeanArray, array: Any, conversion: Any) -> Any:
    context, builder = conversion.context, conversion.builder
    full_kind = types.Array(kind.dtype, kind.ndim, "A")
    native = conversion.unbox(full_kind, array)
    full = context.make_array(full_kind)(context, builder, native.value)
    parts = [full.data, *cgutils.unpack_tuple(builder, full.shape)]
    if kind.is_strided:
        parts += cgutils.unpack_tuple(builder, full.strides)
    return extending.NativeValue(cgutils.make_anonymous_struct(builder, parts), native.is_error)


def address(builder: Any, kind: LeanArray, array: Any, indices: list[Any]) -> Any:
    """Emit the address of an element. No index is checked, and none counts from the end."""
    pointer = builder.extract_value(array, 0)
    if kind.is_strided:
        for axis, index in enumerate(indices):
            step = builder.extract_value(array, 1 + kind.ndim + axis)
            pointer = cgutils.pointer_add(builder, pointer, builder.mul(index, step))
        return pointer
    flat = indices[0]
    for axis in range(1, kind.ndim):
        flat = builder.add(builder.mul(flat, _size(builder, array, axis)), indices[axis])
    return builder.gep(pointer, [flat])


def _size(builder: Any, array: Any, axis: int) -> Any:
    return builder.extract_value(array, 1 + axis)


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit the address of `args[0][args[1]]`, as Python means it."""
    kind, index_kinds = signature.args[:2]
    if isinstance(index_kinds, types.BaseTuple):
        given = list(zip(cgutils.unpack_tuple(builder, args[1]), index_kinds, strict=True))
    else:
        given = [(args[1], index_kinds)]
    indices = []
    for axis, (value, index_kind) in enumerate(given):
        index, size = (
            context.cast(builder, value, index_kind, types.intp),
            _size(builder, args[0], axis),
        )
        if index_kind.signed:
            index = builder.select(
                cgutils.is_neg_int(builder, index), builder.add(index, size), index
            )
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, index, size)
        indices.append(index)
    return address(builder, kind, args[0], indices)


def _names_an_element(kind: Any, index: Any) -> bool:
    if not isinstance(kind, LeanArray):
        return False
    parts = list(index) if isinstance(index, types.BaseTuple) else [index]
    return len(parts) == kind.ndim and all(isinstance(part, types.Integer) for part in parts)


class _TriedFirst(templates.AbstractTemplate):
    """Numba tries its dozens of rules for any target after those for this one."""

    metadata = {"target": "cpu"}  # noqa: RUF012


@templates.infer_global(len)
class _Measuring(_TriedFirst):
    def generic(self, args: Any, _: Any) -> Any:
        return types.intp(*args) if isinstance(args[0], LeanArray) else None


@templates.infer_global(operator.getitem)
class _Reading(_TriedFirst):
    def generic(self, args: Any, _: Any) -> Any:
        kind, index = args
        if isinstance(kind, LeanArray) and index == types.slice2_type:
            return templates.signature(kind, *args)
        return kind.dtype(*args) if _names_an_element(kind, index) else None


@templates.infer_global(operator.setitem)
class _Writing(_TriedFirst):
    def generic(self, args: Any, _: Any) -> Any:
        kind, index, _ = args
        return types.none(kind, index, kind.dtype) if _names_an_element(kind, index) else None


@extending.lower_builtin(len, LeanArray)
def _measure(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _size(builder, args[0], 0)


@extending.lower_builtin(operator.getitem, LeanArray, types.Any)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = _element(context, builder, signature, args)
    return context.unpack_value(builder, signature.args[0].dtype, pointer)


@extending.lower_builtin(operator.setitem, LeanArray, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = _element(context, builder, signature, args)
    context.pack_value(builder, signature.args[0].dtype, args[2], pointer)
    return context.get_dummy_value()


@extending.lower_builtin(operator.getitem, LeanArray, types.SliceType)
def _slice(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, array = signature.args[0], args[0]
    bounds = context.make_helper(builder, signature.args[1], args[1])
    slicing.fix_slice(builder, bounds, _size(builder, array, 0))
    corner = [bounds.start, *[cgutils.intp_t(0)] * (kind.ndim - 1)]
    part = builder.insert_value(array, address(builder, kind, array, corner), 0)
    return builder.insert_value(part, slicing.get_slice_length(builder, bounds), 1)
