"""Reading of text files in the common encodings, with or without gzip compression."""

import codecs
import gzip
import io
import zlib
from contextlib import suppress
from pathlib import Path

from .._errors import InputError

_MAX_BYTES = 2**30
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def unpacked(content: bytes, source: str) -> bytes:
    """Return the content, decompressed if it is gzip. Raise `InputError` if it exceeds 1 GiB.

    `source` names the file in error messages.
    """
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MAX_BYTES + 1)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{source} is a damaged gzip file. Compress it again.") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{source} holds over 1 GiB. Use a part of it.")
    return content


def bytes_of(path: Path) -> bytes:
    """Return the contents of a file, decompressed if it is gzip."""
    try:
        with path.open("rb") as file:
            return unpacked(file.read(_MAX_BYTES + 1), f"'{path}'")
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check the path.") from None


def decoded(content: bytes, source: str, otherwise: str = "utf-8") -> str:
    """Decode bytes in the encoding that their byte order mark names, if they have one.

    Without a mark, try UTF-8 and then the encoding `otherwise`. No-break spaces become ordinary
    spaces. `source` names the file in the error message.
    """
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    for encoding in marked[:1] or ["utf-8-sig", otherwise]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text.replace("\N{NO-BREAK SPACE}", " ")
    raise InputError(f"{source} is in an encoding that cannot be read. Save it as UTF-8.")


def read_text(path: Path) -> str:
    return decoded(bytes_of(path), f"'{path}'")
