"""Checking a `direct` kernel's arrays, and passing them from Python into machine code.

Checks in Python, or in Numba's dispatcher, cost as much as a small generation's work. These are
compiled. They read a few fields of NumPy's C structures, as an extension module does.
"""

import contextlib
import ctypes
import sys
import weakref
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from llvmlite import binding, ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import NativeValue, lower_cast, register_model, unbox
from numba.np.arrayobj import populate_array

from de_core.arrays import FLAG, FLOAT, INDEX, index_rows, one_or_each, per_member, shaped
from de_core.kernels.arguments import ANY, DIM, SIZE
from de_core.kernels.simd import call

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class Argument(types.Type):
    """A parameter's value on its way in. Within the kernel it has the `plain` type."""

    def __init__(self, parameter: str, hint: Any) -> None:
        self.parameter, self.declaration = parameter, getattr(hint, "__metadata__", [None])[0]
        self.plain: Any = _SCALARS.get(hint) or types.Array(
            from_dtype(self.declaration.dtype), len(self.declaration.shape), "C"
        )
        super().__init__(f"{parameter}: {self.plain}")

    @property
    def key(self) -> Any:
        return self.name, self.declaration

    def can_convert_to(self, typing: Any, other: Any) -> Any:
        return Conversion.safe if other == self.plain else None


register_model(Argument)(lambda manager, argument: manager.lookup(argument.plain))
for _plain in (types.Array, types.Integer, types.Float, types.Boolean):
    lower_cast(Argument, _plain)(lambda context, builder, source, target, value: value)


class _Object(ctypes.Structure):
    _fields_: ClassVar[Any] = (
        ("count", ctypes.c_char * (object.__basicsize__ - ctypes.sizeof(ctypes.c_void_p))),
        ("type", ctypes.c_void_p),
    )


class _Array(_Object):
    """The start of NumPy's PyArrayObject."""

    _fields_ = (
        ("data", ctypes.c_void_p), ("ndim", ctypes.c_int), ("shape", ctypes.c_void_p),
        ("strides", ctypes.c_void_p), ("base", ctypes.c_void_p), ("dtype", ctypes.c_void_p),
        ("flags", ctypes.c_int),
    )  # fmt: skip


class _Dtype(_Object):
    """The start of NumPy 2's PyArray_Descr."""

    _fields_ = (
        ("scalar", ctypes.c_void_p), ("kind", ctypes.c_char), ("code", ctypes.c_char),
        ("byte_order", ctypes.c_char), ("unused", ctypes.c_char), ("number", ctypes.c_int),
        ("flags", ctypes.c_uint64), ("itemsize", ctypes.c_ssize_t),
    )  # fmt: skip


_C_ORDER = 1
_SWAPPED = ord(">" if sys.byteorder == "little" else "<")
_I8, _I32, _INTP = ir.IntType(8), ir.IntType(32), cgutils.intp_t
# Cached code finds these by name, as their addresses differ from process to process.
_LINKED = {
    "ndarray": np.ndarray, "float": float, "list": list, "None": None,
    "f": FLOAT, "i": INDEX, "b": FLAG,
    **{convert.__name__: convert for convert in (shaped, one_or_each, per_member, index_rows)},
}  # fmt: skip
for _name, _linked in _LINKED.items():
    binding.add_symbol(f"de_sweep_{_name}", id(_linked))
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(_linked))  # Machine code outlives a reload.

# For each kernel's entry that is being compiled, the lengths that shapes may name.
_lengths: weakref.WeakKeyDictionary[Any, dict[str, Any]] = weakref.WeakKeyDictionary()


class _ArrayReader:
    """Writes the machine code that reads one array. Each `_try` ends the reading if it can."""

    def __init__(self, argument: Argument, unboxing: Any) -> None:
        self._argument, self._declared = argument, argument.declaration
        self._builder, self._api, self._context = unboxing.builder, unboxing.pyapi, unboxing.context
        self._array = self._context.make_array(argument.plain)(self._context, self._builder)
        self._lengths = _lengths.setdefault(self._builder, {})
        # The object that holds the numbers, if it is not the caller's.
        self._copy = cgutils.alloca_once_value(self._builder, self._api.get_null_object())
        self._done = self._builder.append_basic_block()

    def read(self, given: Any) -> NativeValue:
        builder, argument, declared = self._builder, self._argument, self._declared
        failed = cgutils.alloca_once_value(builder, cgutils.false_bit)
        self._try_array(given)
        if declared.takes_none:
            self._try_none(given)
        if declared.takes_number:
            self._try_number(given)
        if declared.convert is index_rows:
            self._try_list(given)
        if declared.is_given:
            self._try_converting(given)
        else:
            message = f"a kernel's {argument.parameter} must be an {argument.plain}"
            self._api.err_set_string("PyExc_TypeError", message)
        builder.store(cgutils.true_bit, failed)
        builder.branch(self._done)
        builder.position_at_end(self._done)
        shape = cgutils.unpack_tuple(builder, self._array.shape)
        self._lengths[argument.parameter] = shape[0]
        if declared.dtype == FLOAT and SIZE not in self._lengths:
            self._lengths.update(zip((SIZE, DIM), shape, strict=False))
        cleanup = self._release_copy if declared.is_given else None
        return NativeValue(self._array._getvalue(), builder.load(failed), cleanup)

    def _try_array(self, given: Any) -> None:
        with self._attempt():
            self._require_array(given, self._declared.shape)
            self._take_array(given)

    def _try_none(self, given: Any) -> None:
        with self._attempt():
            self._require(given, "==", self._linked("None"))
            self._take(self._api.get_null_object(), [_INTP(0)] * len(self._declared.shape))

    def _try_number(self, given: Any) -> None:
        with self._attempt():
            kinds = self._field(given, _Object.type), self._linked("float")
            self._require(call(self._builder, "PyType_IsSubtype", _I32, *kinds), "!=", 0)
            number = cgutils.alloca_once(self._builder, ir.DoubleType())
            self._builder.store(self._api.float_as_double(given), number)
            self._take(number, [_INTP(1)])

    def _try_list(self, given: Any) -> None:
        """Stacking its rows with NumPy would take as long as a kernel does."""
        builder, api, size = self._builder, self._api, self._lengths[SIZE]
        with self._attempt():
            self._require(self._field(given, _Object.type), "==", self._linked("list"))
            count = api.list_size(given)
            with cgutils.for_range(builder, count) as loop:
                self._require_array(api.list_getitem(given, loop.index), (SIZE,))
            width = builder.mul(size, _INTP(self._declared.dtype.itemsize))
            stack = api.bytes_from_string_and_size(api.cstring(None), builder.mul(count, width))
            self._require(stack, "!=", api.get_null_object())
            builder.store(stack, self._copy)
            data = api.bytes_as_string(stack)
            with cgutils.for_range(builder, count) as loop:
                row = self._field(api.list_getitem(given, loop.index), _Array.data)
                place = builder.gep(data, [builder.mul(loop.index, width)])
                cgutils.raw_memcpy(builder, place, row, width, 1)
            self._take(data, [count, size])

    def _try_converting(self, given: Any) -> None:
        """Calls `convert(name, given, shape, dtype)`, or `index_rows(name, given, size)`."""
        builder, declared = self._builder, self._declared
        lengths = [self._lengths[length] for length in declared.shape if length != ANY]
        if declared.convert is index_rows:
            form, rest = "(sOn)", lengths
        else:
            form = f"(sO({'n' * len(lengths)})O)"
            rest = [*lengths, self._linked(declared.dtype.kind)]
        texts = (
            self._context.insert_const_string(builder.module, text)
            for text in (form, self._argument.parameter)
        )
        kind = ir.FunctionType(given.type, [given.type, self._api.cstring], var_arg=True)
        caller = cgutils.get_or_insert_function(builder.module, kind, "PyObject_CallFunction")
        with self._attempt():
            copy = builder.call(
                caller, [self._linked(declared.convert.__name__), *texts, given, *rest]
            )
            self._require(copy, "!=", self._api.get_null_object())
            builder.store(copy, self._copy)
            self._take_array(copy)

    def _release_copy(self) -> None:
        copy = self._builder.load(self._copy)
        with cgutils.if_unlikely(self._builder, cgutils.is_not_null(self._builder, copy)):
            self._api.decref(copy)

    @contextlib.contextmanager
    def _attempt(self) -> Iterator[None]:
        """Where a `_require` within it fails, the code goes on after it."""
        self._otherwise = self._builder.append_basic_block()
        yield
        self._builder.position_at_end(self._otherwise)

    def _require(self, value: Any, sign: str, wanted: Any) -> None:
        builder, onward = self._builder, self._builder.append_basic_block()
        wanted = value.type(wanted) if isinstance(wanted, int) else wanted
        holds = builder.icmp_unsigned(sign, value, wanted)
        builder.cbranch(holds, onward, self._otherwise).set_weights([99, 1])
        builder.position_at_end(onward)

    def _require_array(self, given: Any, shape: tuple[str, ...]) -> None:
        wanted = self._declared.dtype
        self._require(self._field(given, _Object.type), "==", self._linked("ndarray"))
        self._require(self._field(given, _Array.ndim, _I32), "==", len(shape))
        flags, dtype = self._field(given, _Array.flags, _I32), self._field(given, _Array.dtype)
        self._require(self._builder.and_(flags, _I32(_C_ORDER)), "!=", 0)
        self._require(self._field(dtype, _Dtype.kind, _I8), "==", ord(wanted.kind))
        self._require(self._field(dtype, _Dtype.itemsize, _INTP), "==", wanted.itemsize)
        self._require(self._field(dtype, _Dtype.byte_order, _I8), "!=", _SWAPPED)
        for axis, length in enumerate(shape):
            if length != ANY:
                self._require(self._length(given, axis), "==", self._lengths[length])

    def _take_array(self, array: Any) -> None:
        shape = [self._length(array, axis) for axis in range(len(self._declared.shape))]
        self._take(self._field(array, _Array.data), shape)

    def _take(self, data: Any, shape: list[Any]) -> None:
        strides = [itemsize := _INTP(self._declared.dtype.itemsize)]
        for length in reversed(shape[1:]):
            strides.insert(0, self._builder.mul(strides[0], length))
        data = self._builder.bitcast(data, self._array.data.type)
        populate_array(self._array, data, shape, strides, itemsize, meminfo=None)
        self._builder.branch(self._done)

    def _length(self, array: Any, axis: int) -> Any:
        shape = self._field(array, _Array.shape, _INTP.as_pointer())
        return self._builder.load(self._builder.gep(shape, [_INTP(axis)]))

    def _field(self, address: Any, field: Any, kind: Any = cgutils.voidptr_t) -> Any:
        place = cgutils.pointer_add(self._builder, address, field.offset, kind.as_pointer())
        return self._builder.load(place)

    def _linked(self, name: str) -> Any:
        return self._api.get_c_object(f"de_sweep_{name}")


@unbox(Argument)
def _read(argument: Argument, given: Any, unboxing: Any) -> NativeValue:
    if argument.declaration:
        return _ArrayReader(argument, unboxing).read(given)
    builder, api = unboxing.builder, unboxing.pyapi
    if argument.plain == types.boolean:
        return unboxing.unbox(argument.plain, given)
    is_int = argument.plain == types.int64
    number = api.long_as_longlong(given) if is_int else api.float_as_double(given)
    if is_int:
        _lengths.setdefault(builder, {})[argument.parameter] = number
    failed = cgutils.alloca_once_value(builder, cgutils.false_bit)
    compare = builder.icmp_signed if is_int else builder.fcmp_ordered
    with cgutils.if_unlikely(builder, compare("==", number, number.type(-1))):
        builder.store(api.c_api_error(), failed)
    return NativeValue(number, builder.load(failed))
