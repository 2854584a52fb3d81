"""Compile a kernel with numba, on first use. The cache on disk only ever saves time."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()


def _compile_with_cache(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """numba runs whatever machine code its cache holds, so files that do not match their checksum are deleted first.

    It watches only the kernel's own source, so the checksum also covers the modules beside it, which hold its helpers.
    """
    sources = list(Path(dispatcher.py_func.__code__.co_filename).parent.glob("*.py"))
    kernel, folder = dispatcher.py_func, Path(dispatcher.stats.cache_path)
    stem = f"{Path(kernel.__code__.co_filename).stem}.{kernel.__name__}"
    checksum = folder / f"{stem}.sha256"

    def files() -> list[Path]:
        return list(folder.glob(f"{stem}-*.nb[ic]"))

    recorded = checksum.read_bytes() if checksum.exists() else None
    if recorded != _digest(files() + sources).encode():
        for path in files():
            path.unlink()
    dispatcher.compile(signature)
    if recorded != (digest := _digest(files() + sources).encode()):
        checksum.write_bytes(digest)


def _interpreted(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """Words of bits wrap around on purpose, which numpy would warn of."""
    import numpy as np

    return np.errstate(over="ignore")(kernel)


def is_compiling() -> bool:
    """False under NUMBA_DISABLE_JIT=1, where a kernel runs as Python, and so cannot have numba's own types."""
    import numba

    return not numba.config.DISABLE_JIT


class _Kernel:
    def __init__(self, kernel: Callable[..., Any]) -> None:
        self._kernel = kernel
        self._by_types: dict[tuple[Any, ...], Callable[..., Any]] = {}

    def _compile(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        import numba

        if not is_compiling():
            return _interpreted(self._kernel)
        dispatcher = None
        try:
            dispatcher = numba.njit(cache=True, no_cfunc_wrapper=True)(self._kernel)
            _compile_with_cache(dispatcher, tuple(map(numba.typeof, arguments)))
        except Exception:  # the cache cannot be read or written; an error in the kernel itself comes again below
            if dispatcher is None or not dispatcher.signatures:
                return numba.njit(self._kernel)
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        types = tuple(
            [(each.dtype, each.ndim, each.flags.num) if hasattr(each, "dtype") else type(each) for each in arguments]
        )
        if types not in self._by_types:
            self._by_types[types] = self._compile(arguments)
        return self._by_types[types](*arguments)


@cache
def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel in machine code. The caller guards against overflow and keeps each call short, for Ctrl-C."""
    return _Kernel(kernel)
