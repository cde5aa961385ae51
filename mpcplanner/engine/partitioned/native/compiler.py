"""Compiles the kernels with numba and fills the cache. `cache` runs this as a child process."""

import contextlib
import functools
import importlib
import os
import pkgutil
import sys
from collections.abc import Callable, Iterator
from typing import Any, get_args

import filelock
import llvmlite.binding as llvm
import numba
import numpy as np
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from scipy import sparse

from mpcplanner.engine.partitioned import kernels
from mpcplanner.engine.partitioned.native import cache, library
from mpcplanner.engine.partitioned.native.declare import KERNELS, STEPS, Kernel, element_type
from mpcplanner.engine.partitioned.stages import PartitionedSolver
from mpcplanner.engine.programme import ROOT, Network, Programme

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.void}


def main(background: bool) -> None:
    """One compile runs at a time. In the background there is no point in waiting for another."""
    if background and hasattr(os, "nice"):
        os.nice(5)
    lock = filelock.FileLock(cache.location().with_suffix(".lock"), timeout=0 if background else -1)
    with contextlib.suppress(filelock.Timeout), lock:
        if cache.read() is None:
            # The log is to tell of the last attempt alone.
            cache.location().with_suffix(".log").write_bytes(b"")
            cache.remove_old_versions()
            code = library.target_machine().emit_object(compile_kernels())
            _try_out(code)
            cache.write(code)


def _try_out(code: bytes) -> None:
    """Code that cannot run on this system ends this process, and so never a window."""
    library.link(code)
    ends, keys = np.array([ROOT, ROOT, 0, 0]), np.arange(2, dtype=np.uint64)
    cheap_arc_only = sparse.csr_array([[1.0, 0.0]])
    network = Network(ends[2:3], ends[:2], ends[2:], cheap_arc_only, keys[:1], keys, keys[:1])
    figures = [3.0], [1.0, 2.0], [0.0, 0.0], [np.inf, np.inf], [0.0], [1.0]
    solution = PartitionedSolver().solve(Programme(network, *map(np.array, figures)))
    if solution.flow.tolist() != [1.0, 2.0]:
        raise RuntimeError("The compiled kernels give a wrong answer")


@contextlib.contextmanager
def _steps_for_numba() -> Iterator[None]:
    """For a while, bind each step's name to its numba form in every module that uses it."""
    names = (module.name for module in pkgutil.iter_modules(kernels.__path__))
    scopes = [vars(importlib.import_module(f"{kernels.__name__}.{name}")) for name in names]
    originals = [dict(scope) for scope in scopes]
    compiled = {source: _jit(source, inline) for source, inline in STEPS.items()}
    for scope in scopes:
        for name, value in scope.items():
            source = value.source if isinstance(value, Kernel) else value
            if callable(source) and source in compiled:
                scope[name] = compiled[source]
    yield
    for scope, original in zip(scopes, originals, strict=True):
        scope.update(original)


@_steps_for_numba()
def compile_kernels() -> Any:
    """One optimised LLVM module that exports each kernel as a C function."""
    whole = llvm.parse_assembly("")
    for kernel in KERNELS:
        result = _numba_type(kernel.source.__annotations__["return"])
        declared = result(*_parameters(kernel.source))
        function = numba.cfunc(declared, error_model="numpy")(kernel.source)
        part = llvm.parse_assembly(function.inspect_llvm())
        part.get_function(function.native_name).name = kernel.symbol
        whole.triple, whole.data_layout = part.triple, part.data_layout
        for item in part.functions:
            if not item.is_declaration and item.name != kernel.symbol:
                item.linkage = "linkonce_odr"  # kernels share steps, and call each other
        whole.link_in(part)
    # With all else private, the optimiser sees that nothing raises, and drops all calls to Python.
    exported = {kernel.symbol for kernel in KERNELS}
    for item in (*whole.functions, *whole.global_variables):
        if not item.is_declaration and item.name not in exported:
            item.linkage = "internal"
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    builder = llvm.create_pass_builder(library.target_machine(), options)
    builder.getModulePassManager().run(whole, builder)
    calls = [item.name for item in whole.functions if item.is_declaration]
    if foreign := [name for name in calls if not name.startswith("llvm.")]:
        raise RuntimeError(f"A kernel may raise or allocate: it calls {', '.join(foreign)}")
    return whole


def _jit(source: Callable[..., Any], inline: bool) -> Any:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inline}
    compiled = numba.njit(source, error_model="numpy", **options)
    # Left alone, numba compiles a copy for each width of integer and each constant passed.
    template = compiled.get_call_template
    compiled.get_call_template = lambda _given, named: template(_parameters(source), named)
    return compiled


def _parameters(source: Callable[..., Any]) -> tuple[Any, ...]:
    hints = source.__annotations__
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


@functools.cache
def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_args(hint):
        return types.CPointer(numba.from_dtype(np.dtype(element_type(hint))))
    fields = {name: _numba_type(field) for name, field in hint.__annotations__.items()}
    return _BlockType(hint.__name__, fields)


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
    value = builder.load(_slot(context, builder, block, pointer, name))
    if block.fields[name] not in _SCALARS.values():
        # Kernels never change a pointer. Knowing that, LLVM takes its load out of their loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_setattr_generic(_BlockType)
def _write_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    block, given = call.args
    value = context.cast(builder, values[1], given, block.fields[name])
    builder.store(value, _slot(context, builder, block, values[0], name))


if __name__ == "__main__":
    main(background="--background" in sys.argv)
