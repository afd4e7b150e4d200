"""Reading text as people save it, and writing nothing by halves."""

import codecs
import gzip
import io
import shutil
import tempfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from synergy_core.errors import InputError

MAX_BYTES = 2 * 2**30  # an hour of a full Neuron skeleton at 120 Hz is about 1.4 GiB
# Recordings pack far less well. This refuses filler long before it reaches the limit above.
MAX_GZIP_RATIO = 400

_GZIP = b"\x1f\x8b"
_BLOCK = 2**20
_SMALL = 64 * _BLOCK  # anything may unpack to this
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class OtherContent(InputError):  # noqa: N818
    """A sound file that lacks what was asked for. A search of a folder passes over it."""


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Put a file's name before the message of any `InputError`, or failure to read, within."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        if str(error).startswith((f"{path}: ", f"{path}/", f"{path}.")):
            raise
        kind = OtherContent if isinstance(error, OtherContent) else InputError
        raise kind(f"{path}: {error}") from None


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The text of a plain or gzipped file, in any common encoding, with `\\n` line ends."""
    with about(path):
        return decode(read_bytes(path, max_bytes))


def read_blocks(path: Path, size: int) -> Generator[str, None, None]:
    """A plain file's text, in whole lines of about `size` bytes at a time. Not for UTF-16."""
    with about(path), path.open("rb") as file:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(MAX_BYTES)
        while block := file.read(size):
            yield _text(block + file.readline())


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """The content of a plain or gzipped file."""
    with about(path), _unpacking():
        if path.stat().st_size > max_bytes:
            raise too_large(max_bytes)
        data = path.read_bytes() if path.is_file() else _read_stream(path, max_bytes)
        return _unpack(data, max_bytes) if data.startswith(_GZIP) else data


def read_start(path: Path, size: int) -> bytes:
    """The first `size` bytes of that content."""
    with about(path), _unpacking(), path.open("rb") as file:
        return (gzip.GzipFile(fileobj=file) if file.peek().startswith(_GZIP) else file).read(size)


def too_large(max_bytes: int) -> InputError:
    return InputError(f"larger than the limit of {max_bytes / 2**20:g} MiB")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is cut off or damaged") from None


def _read_stream(path: Path, max_bytes: int) -> bytes:
    """A pipe or device, whose size is not known beforehand."""
    with path.open("rb") as stream:
        return b"".join(_blocks(stream, max_bytes))


def _unpack(data: bytes, max_bytes: int) -> bytes:
    packed, blocks = io.BytesIO(data), []
    for block in _blocks(gzip.GzipFile(fileobj=packed), max_bytes):
        blocks.append(block)
        if len(blocks) * _BLOCK > max(_SMALL, MAX_GZIP_RATIO * packed.tell()):
            raise InputError(
                f"unpacks to more than the limit of {MAX_GZIP_RATIO} times its size; if it is a "
                "recording, unpack it first"
            )
    return b"".join(blocks)


def _blocks(stream: io.BufferedIOBase, max_bytes: int) -> Iterator[bytes]:
    size = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        if size > max_bytes:
            raise too_large(max_bytes)
        yield block


def decode(data: bytes) -> str:
    """Text in any common encoding, with `\\n` line ends."""
    text = _text(data)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _text(data: bytes) -> str:
    text = _decode(data)
    if "\0" in text:
        raise InputError("this is binary data, not text")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # UTF-16 without a mark shows as a zero beside each ASCII character.
    for encoding, text, zeros in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        if len(data) >= 16 and all(data[text:16:2]) and not any(data[zeros:16:2]):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Numbers and the names that we look for are ASCII, whatever the code page.
        return data.decode("cp1252", errors="replace")


def encoding_notes(path: Path, labels: Iterable[str]) -> list[str]:
    """A note, if one of a file's labels rests on a guess at its code page."""
    doubtful = next((label for label in labels if not label.isascii()), None)
    if doubtful is None or not path.is_file():
        return []
    data = read_bytes(path)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if b"\0" not in data:  # as there is in UTF-16, and in any binary format
            return [
                f"{path.name} is not Unicode, so names such as {doubtful!r:.40} were read as "
                "Windows-1252. If they look wrong, save it as UTF-8."
            ]
    return []


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch path for a file or folder, which becomes `path` only if the block succeeds."""
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            yield path  # a pipe or device such as /dev/stdout must not be replaced
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".synergy-", dir=target.parent))
        try:
            yield scratch / target.name
            (scratch / target.name).replace(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_text(path: Path, text: str) -> None:
    with staged(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def require_different(output: Path, *inputs: Path) -> None:
    if any(output.resolve() == path.resolve() for path in inputs):
        raise InputError(f"{output}: this is the input; write to another file")


def require_new_folder(path: Path) -> None:
    """Refuse a folder that holds something, or that cannot be made, before any work is done."""
    try:
        if path.exists() and not (path.is_dir() and not any(path.iterdir())):
            raise InputError(f"{path}: exists already; name a new or empty folder")
        nearest = next(parent for parent in path.resolve().parents if parent.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
