"""The one place where bytes become text, and where files are written."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

from polywh.errors import InputError
from polywh.runtime.limits import require_size

FilePath = str | os.PathLike[str]

MAX_BYTES = 64_000_000
MAX_DIGITS = 10_000
"""Of one number. Reading it takes time quadratic in its length."""

_DIGITS_ALIKE = bytes.maketrans(b"123456789", b"0" * 9)
_PACKED: dict[str, tuple[bytes, Any]] = {
    ".gz": (rb"\x1f\x8b", gzip),
    ".bz2": (rb"BZh\d1AY&SY", bz2),
    ".xz": (rb"\xfd7zXZ\x00", lzma),
}
"""By ending: how such a file begins, and the module that unpacks it."""
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "cp950", "cp874", *(f"cp125{digit}" for digit in "01345678"))
"""Those of Windows, in which spreadsheets save text."""
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def require_input_size(size: int, limit: int, what: str, advice: str) -> None:
    """`require_size` for a limit on input, which --max-size raises but never lowers."""
    if size > limit:
        require_size(size, limit, what, advice)


def _within_limit(file: BinaryIO, size: int, what: str) -> bytes:
    """A pipe does not tell its size, and a packed file does not tell the truth."""
    blocks = list[bytes]()
    while True:
        size = max(size, sum(map(len, blocks)))
        require_input_size(size, MAX_BYTES, f"{what} at least {{}} bytes", "keep the part that you need")
        if not (block := file.read(2**22)):
            return b"".join(blocks)
        blocks.append(block)


def read_bytes(path: FilePath) -> bytes:
    """A file's content, unpacked if gzip, bzip2 or xz packed it."""
    name = os.fspath(path).replace("{", "{{").replace("}", "}}")
    try:
        with open(path, "rb") as file:
            data = _within_limit(file, os.fstat(file.fileno()).st_size, f"{name} has")
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror})") from None
    for start, module in _PACKED.values():
        if re.match(start, data):
            try:
                return _within_limit(module.open(io.BytesIO(data)), 0, f"{name} unpacks to")
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"cannot unpack the file ({error})") from None
    return data


def read_text(path: FilePath) -> str:
    return decoded(read_bytes(path))


def _evident_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 4 * data[:200].count(0) > len(data[:200]):
        return "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    return encoding


def legacy_encoding(data: bytes, words: Sequence[str] = ()) -> str | None:
    """None for Unicode. Else the first code page in which the text has all these words, or failing that Windows-1252.

    Digits are the same in all of them, so a wrong guess changes letters, and no number.
    """
    if _evident_encoding(data):
        return None
    with suppress(UnicodeDecodeError):
        data.decode()
        return None
    words = [word.casefold() for word in words if not word.isascii()]
    for encoding in _CODE_PAGES if words else ():
        with suppress(UnicodeDecodeError):
            if all(map(data.decode(encoding).casefold().__contains__, words)):
                return encoding
    return _CODE_PAGES[0]


def decoded(data: bytes, encoding: str | None = None) -> str:
    """Text with "\\n" for every line end. A byte-order mark overrules `encoding`."""
    has_mark = data.startswith(tuple(mark for mark, _ in _MARKS))
    encoding = (None if has_mark else encoding) or _evident_encoding(data) or legacy_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding, "replace" if encoding == _CODE_PAGES[0] else "strict")
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0)}: not text in {encoding}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; give a name such as cp1250, shift_jis or gbk") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a zero byte, so this is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    _require_short_numbers(text)
    return text


def _require_short_numbers(text: str) -> None:
    shapes = text.encode(errors="replace").translate(_DIGITS_ALIKE)
    if b"0" * (MAX_DIGITS + 1) in shapes:
        longest = max(re.finditer(b"0+", shapes), key=lambda run: len(run[0]))
        line = shapes.count(b"\n", 0, longest.start()) + 1
        require_input_size(len(longest[0]), MAX_DIGITS, f"line {line} has a number of {{}} digits", "round it")


def parse_decimal(text: str) -> Decimal | str:
    """A decimal of TOML or JSON. One too large for `Decimal` stays text, which is refused under its key."""
    try:
        return Decimal(text)
    except ArithmeticError:
        return text


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key!r} appears twice")
        table[key] = value
    return table


def parse_json(text: str) -> dict[str, Any]:
    """A JSON object, with decimals kept exact."""
    try:
        data = json.loads(text, parse_float=parse_decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"bad JSON ({error})") from None
    if not isinstance(data, dict):
        raise InputError("expected a JSON object, {...}")
    return data


@contextmanager
def writing(path: FilePath) -> Iterator[BinaryIO]:
    """Write a file whole or not at all: an error or an interruption leaves what was there."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
            with open(path, "wb") as file:
                yield file
            return
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file ({error.strerror})") from None


def write_text(path: FilePath, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())


def unpacked(path: FilePath) -> Path:
    """The name of what a file holds: model.lp for model.lp.gz."""
    return Path(path).with_suffix("") if Path(path).suffix.lower() in _PACKED else Path(path)


def ending(path: FilePath, known: tuple[str, ...]) -> str:
    """The file's ending, which must be one of the known ones."""
    found = Path(path).suffix.lower()
    if found not in known:
        raise InputError(f"{path}: the format follows the file's ending, which must be one of {', '.join(known)}")
    return found
