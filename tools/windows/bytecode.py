"""Runs in the shipped Python: tries every import in the product, then compiles what that loaded.

So the build fails if trimming took too much, and the first start need not wait for bytecode.
Bytecode for all the other modules would only add to the download.
"""

import ast
import pkgutil
import py_compile
import sys
from importlib import import_module
from pathlib import Path

import mpcplanner

PACKAGE = Path(mpcplanner.__file__).parent
NOT_SHIPPED = "dask", "distributed"  # optional extras
SELDOM_USED = "numba", "networkx"


def import_statements() -> list[str]:
    """Those inside functions too."""
    trees = (ast.parse(source.read_bytes()) for source in PACKAGE.rglob("*.py"))
    nodes = (node for tree in trees for node in ast.walk(tree))
    return sorted({ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)})


def main() -> None:
    for statement in import_statements():
        if statement.split()[1].split(".")[0] not in NOT_SHIPPED:
            exec(statement, {})
    for module in pkgutil.walk_packages([str(PACKAGE)], "mpcplanner."):
        import_module(module.name)
    by_hash = py_compile.PycInvalidationMode.UNCHECKED_HASH  # unzipping shifts files' times
    for module in list(sys.modules.values()):
        source = Path(getattr(module, "__dict__", {}).get("__file__") or "")
        if source.suffix == ".py" and PACKAGE.parent in source.parents:
            name = source.relative_to(PACKAGE.parent)
            if name.parts[0] not in SELDOM_USED:
                py_compile.compile(source, dfile=str(name), doraise=True, invalidation_mode=by_hash)


if __name__ == "__main__":
    main()
