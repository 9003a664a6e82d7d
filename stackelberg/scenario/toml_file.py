"""Reading TOML in whatever encoding an editor saved it."""

import logging
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from stackelberg.errors import InputError
from stackelberg.system.encodings import guess_encoding
from stackelberg.system.files import decoding_errors, read_bytes

MAX_BYTES = 1_000_000
_LOG = logging.getLogger(__name__)
_DECLARED = re.compile(rb"#[^\n]*?coding *[:=] *[\"']?([\w.-]+)")

_HINTS = (
    (r"^\[retailers\]", "write each group as [[retailers]], with double brackets"),
    (r"^```", "delete the Markdown fence lines"),
    (r"[“”‘’]", 'use straight quotes (")'),
    (r"=\s*-?\d+[, ]\d", "write numbers with a decimal point and no thousands separator"),
    (r"=\s*-?\.\d", "write a zero before the decimal point"),
    (r"=\s*[\d.]+\s*%", "write a share as a fraction, such as 0.3"),
    (r"=\s*(True|False|TRUE|FALSE)", "write true and false in lower case"),
    (r"=\s*[^\W\d]", "put text in quotes"),
)


def read_toml(path: Path) -> dict[str, Any]:
    data = read_bytes(path, MAX_BYTES)
    text = unicodedata.normalize("NFC", _decoded(data, path))
    text = re.sub("[\u00a0\u202f]", " ", text)  # text copied from a web page
    text = re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {_locate(str(error), text)}", path) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: a value is too long or too nested", path) from None


def _decoded(data: bytes, path: Path) -> str:
    codec = guess_encoding(data)
    if codec.startswith("utf"):
        return data.decode(codec, decoding_errors(codec))
    if declared := _DECLARED.match(data):
        codec = declared[1].decode()
        try:
            return data.decode(codec)
        except (LookupError, UnicodeError):
            raise InputError(f"the text is not {codec}, as its first line says", path) from None
    _LOG.warning(
        "Read %s as %s; if letters look wrong, save it as UTF-8 or start it with a line such as "
        "'# encoding: cp1250'.",
        path,
        codec,
    )
    return data.decode(codec, decoding_errors(codec))


def _locate(message: str, text: str) -> str:
    lines = text.split("\n")
    message = message.replace("at end of document", f"at line {len(lines)}, the end of the file")
    found = re.search(r"line (\d+)", message)
    line = lines[int(found[1]) - 1].strip()[:100] if found else ""
    hints = [hint for pattern, hint in _HINTS if re.search(pattern, line)]
    return message + (f": {line}" if line else "") + (f"; {hints[0]}" if hints else "")
