"""How kernels are compiled, cached and handed their arrays.

A `Block` reaches a kernel as one pointer, like a C struct. Tuples of arrays would be copied and
reference-counted on every call, which slows both the compiler and the pivots. Kernels see the
arrays as bare pointers; run with NUMBA_DISABLE_JIT=1 to have their indices checked.
"""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast, get_args

import numba
import numpy as np
from numba import extending, types
from numba.core import caching
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from mpcplanner.engine.partitioned import cache

Indices = NDArray[np.int32]
Bytes = NDArray[np.int8]
Function = TypeVar("Function", bound=Callable[..., Any])

ENTRY_POINTS: list[Any] = []
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    compiled = _compile(function, nogil=True)
    if compiled is not function:
        compiled._cache = _Cache(function)
        ENTRY_POINTS.append(compiled)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A `step` that is too small and too often run to be worth a call."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


def signature(compiled: Any) -> tuple[Any, ...]:
    hints = compiled.py_func.__annotations__
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _compile(function: Any, **options: bool) -> Any:
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, **options)
    if compiled is not function:
        # Left alone, numba compiles a copy for each width of integer and each constant passed.
        template = compiled.get_call_template
        compiled.get_call_template = lambda _given, named: template(signature(compiled), named)
    return compiled


class _Locator(caching._CacheLocator):
    """numba would key on one file's path and date, and miss a change to a callee elsewhere."""

    def __init__(self, path: str) -> None:
        self._py_file = path

    @classmethod
    def from_function(cls, _function: Any, path: str) -> "_Locator":
        return cls(path)

    def get_cache_path(self) -> str:
        return str(cache.folder())

    def get_source_stamp(self) -> str:
        return cache.folder().name

    def get_disambiguator(self) -> str:
        return "0"


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar = [_Locator]


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl


class Block:
    """Annotated fields (ints, floats, arrays and other blocks) that kernels share with Python."""

    _numba_type_: ClassVar["_BlockType"]

    def __init_subclass__(cls) -> None:
        hints = cls.__annotations__
        cls._numba_type_ = _BlockType(cls.__name__, {n: _numba_type(h) for n, h in hints.items()})
        for slot, (name, hint) in enumerate(hints.items()):
            setattr(cls, name, _Field(name, slot, hint))

    def __new__(cls, *_: Any) -> Any:
        block = super().__new__(cls)
        slots = np.zeros(len(cls.__annotations__), np.int64)
        block.__dict__.update(
            _ints=slots.data, _floats=slots.view(np.float64).data, _address=slots.ctypes.data
        )
        return block


class _Field:
    """Keeps a block's eight-byte slot in step with its attribute."""

    def __init__(self, name: str, slot: int, hint: Any) -> None:
        self.name, self.slot, self.hint = name, slot, hint

    def __get__(self, block: Any, _owner: type) -> Any:
        if self.hint is int:
            return block._ints[self.slot]
        if self.hint is float:
            return block._floats[self.slot]
        return block.__dict__[self.name]

    def __set__(self, block: Any, value: Any) -> None:
        if self.hint is int:
            block._ints[self.slot] = int(value)
        elif self.hint is float:
            block._floats[self.slot] = float(value)
        elif isinstance(value, Block):
            block.__dict__[self.name] = value
            block._ints[self.slot] = value.__dict__["_address"]
        else:
            array = block.__dict__[self.name] = np.ascontiguousarray(value, _element(self.hint))
            block._ints[self.slot] = array.ctypes.data


def _element(array_hint: Any) -> Any:
    return get_args(get_args(array_hint)[1])[0]


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_args(hint):
        return types.CPointer(numba.from_dtype(np.dtype(_element(hint))))
    return hint._numba_type_


class _BlockType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(name)


extending.register_model(_BlockType)(extending.models.OpaqueModel)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _BlockType

    def generic_resolve(self, block: _BlockType, name: str) -> Any:
        return block.fields.get(name)


def _slot(context: Any, builder: Any, block: _BlockType, pointer: Any, name: str) -> Any:
    offset = context.get_constant(types.intp, 8 * list(block.fields).index(name))
    field = context.get_value_type(block.fields[name])
    return builder.bitcast(builder.gep(pointer, [offset]), field.as_pointer())


@extending.lower_getattr_generic(_BlockType)
def _read_field(context: Any, builder: Any, block: _BlockType, pointer: Any, name: str) -> Any:
    return builder.load(_slot(context, builder, block, pointer, name))


@extending.lower_setattr_generic(_BlockType)
def _write_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    block, given = call.args
    value = context.cast(builder, values[1], given, block.fields[name])
    builder.store(value, _slot(context, builder, block, values[0], name))


@extending.unbox(_BlockType)
def _unbox_block(_block: _BlockType, instance: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(instance, "_address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return extending.NativeValue(pointer)
