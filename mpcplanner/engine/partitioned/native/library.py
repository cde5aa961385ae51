"""Loads the cached machine code, and points each kernel at it."""

import ctypes
import threading
from typing import Any, get_args

import llvmlite.binding as llvm
import numpy as np

from mpcplanner.engine.partitioned.native import cache
from mpcplanner.engine.partitioned.native.declare import KERNELS, element_type
from mpcplanner.engine.solution import EngineError

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, None: None}
_loading = threading.Lock()
_linked: list[Any] = []  # owns the memory that the code stands in


def load() -> None:
    """Call this once the kernels' modules have been imported."""
    with _loading:
        if _linked:
            return
        code = cache.read()
        if code is None:
            raise EngineError(f"The compiled solver is missing from {cache.location().parent}.")
        link(code)


def link(code: bytes) -> None:
    linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    linker.add_object_file(llvm.ObjectFileRef.from_data(code))
    linker.finalize_object()
    for kernel in KERNELS:
        hints = kernel.source.__annotations__.values()
        *parameters, result = map(_c_type, hints)
        # ctypes lets go of the GIL for the length of each call.
        prototype: Any = ctypes.CFUNCTYPE(result, *parameters)  # type: ignore[arg-type]
        if not (address := linker.get_function_address(kernel.symbol)):
            raise EngineError(f"The compiled solver lacks {kernel.symbol}.")
        kernel.run = prototype(address)
    _linked.append(linker)


def _c_type(hint: Any) -> Any:
    if get_args(hint):
        return np.ctypeslib.ndpointer(element_type(hint), flags="C")
    return _C_TYPES.get(hint, ctypes.c_void_p)


def target_machine() -> Any:
    """Set up as numba sets up its own, but for any processor: a home folder may roam.

    With "jitdefault" llvmlite writes ELF on Windows too, as its linker needs.
    """
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)
