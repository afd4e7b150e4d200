"""Where the numbers lie in the serialised form (CDR) of messages that share one shape.

rclpy builds a Python object for every field of every message, which costs more than the model does.
A stream's names and lengths seldom change, so its numbers can be read and written in one call.
"""

import struct
from array import array
from collections.abc import Iterator
from typing import Any

from builtin_interfaces.msg import Duration, Time

_LITTLE_ENDIAN = b"\0\1\0\0"  # CDR's header; alignment counts from its end


class Layout:
    def __init__(self, example: Any) -> None:
        """The strings and lengths of `example` are the shape."""
        codes, fixed, mask = ["<4x"], bytearray(_LITTLE_ENDIAN), bytearray(b"\xff\xff\0\0")
        for alignment, part in _parts(example):
            gap = -(len(fixed) - len(_LITTLE_ENDIAN)) % alignment
            if isinstance(part, bytes):
                codes.append(f"{gap + len(part)}x")
                fixed += bytes(gap) + part
                mask += bytes(gap) + b"\xff" * len(part)
            else:
                codes.append(f"{gap}x{part}")
                fixed += bytes(gap + alignment)
                mask += bytes(gap + alignment)
        self._numbers = struct.Struct("".join(codes))
        # As integers, so that all the fixed bytes are set or compared at once.
        self._fixed, self._mask = _integer(fixed), _integer(mask)

    def pack(self, *numbers: float) -> bytes:
        """They come in the order of the message's fields."""
        whole = _integer(self._numbers.pack(*numbers)) | self._fixed
        return whole.to_bytes(self._numbers.size, "little")

    def unpack(self, data: bytes) -> tuple[Any, ...] | None:
        """None if the message has another shape."""
        if len(data) < self._numbers.size or _integer(data) & self._mask != self._fixed:
            return None
        return self._numbers.unpack_from(data)

    def numbered(self) -> bytes:
        """A message in which each number is its own place among the numbers."""
        return self.pack(*range(len(self._numbers.unpack(bytes(self._numbers.size)))))


def _parts(value: Any) -> Iterator[tuple[int, bytes | str]]:
    """Each one's alignment, and its fixed bytes or the `struct` code of its number."""
    if isinstance(value, Time | Duration):
        yield from ((4, "i"), (4, "I"))
    elif isinstance(value, str):
        text = value.encode() + b"\0"
        yield 4, struct.pack("<I", len(text)) + text
    elif isinstance(value, float):
        yield 8, "d"
    elif isinstance(value, list | array):
        yield 4, struct.pack("<I", len(value))
        for item in value:
            yield from _parts(item)
    else:
        for name in value.get_fields_and_field_types():
            yield from _parts(getattr(value, name))


def _integer(data: bytes | bytearray) -> int:
    return int.from_bytes(data, "little")
