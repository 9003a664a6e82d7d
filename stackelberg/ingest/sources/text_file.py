"""Delimited text, streamed, in any encoding."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from io import TextIOWrapper
from itertools import chain

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.files import File
from stackelberg.ingest.sources.sheet import NumberedCells, Sheet
from stackelberg.system.encodings import guess_encoding
from stackelberg.system.files import decoding_errors

_SEPARATORS = ",;\t|"
_CHUNK = 4_000_000
_BLOCK = 8_000  # Characters. Those without quotes are split, which takes half the time.
_SAMPLE = 200_000

_SAVE_AS = "save it as CSV, XLSX, XLS or ODS"
# Many systems export these under a name that ends in .xls. The first that fits counts.
_OTHER_FORMATS = {
    "a web archive (MHTML)": r"([\w-]+:[^\n]*\n){0,5}(mime-version:|content-type: *multipart)",
    "an Excel 2003 XML spreadsheet": r"<(?!.*<html).{0,2000}microsoft-com:office:spreadsheet",
    "a web page (HTML)": r"(<.{0,2000}?)?<(!doctype html|html|table[\s>])",
    "XML": r"<\?xml|<\w.*</\w",
    "JSON": r'\{\s*"|\[\s*\{',
    "a PDF": "%PDF",
}


def text_sheets(file: File, encoding: str | None) -> list[Sheet]:
    sample = _survey(file)
    if sample[257:262] == b"ustar":
        raise InputError("this is a tar archive; unpack it, or pack the files as zip")
    codec = encoding or guess_encoding(sample)
    errors = "strict" if encoding else decoding_errors(codec)
    try:
        with file.open() as stream, TextIOWrapper(stream, codec, errors) as text:
            head = text.read(_SAMPLE)
    except LookupError:
        raise InputError(
            f'catalog.encoding: \'{codec}\' is unknown; give one such as "utf-8" or "cp1252"'
        ) from None
    except UnicodeError:
        raise _wrong_encoding(codec) from None
    _require_table(head)
    guess = None
    if not (encoding or codec.startswith("utf")):
        words = re.findall(r"\w*[^\x00-\x7f]\w*", sample.decode(codec, errors))
        guess = codec, list(dict.fromkeys(words))[:3]
    separators = [separator for separator in _SEPARATORS if separator in head]
    if not separators:
        raise InputError("found no columns; separate them with commas, semicolons or tabs")
    return [
        Sheet(partial(_rows, file, codec, errors, separator), None, separator, guess)
        for separator in separators
    ]


def _survey(file: File) -> bytes:
    """Check the number of lines, and return the start and later lines that tell the encoding."""
    sample = b""
    feeds = returns = 0
    with file.open() as stream:
        while chunk := stream.read(_CHUNK):
            if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
                raise LimitError(f"a line is above the limit of {_CHUNK / 1e6:g} MB; {_SAVE_AS}")
            feeds += chunk.count(b"\n")
            returns += chunk.count(b"\r")
            limits.check_rows(max(feeds, returns))
            sample = sample or chunk[:4096].rpartition(b"\n")[0] or chunk[:4096]
            if len(sample) < _SAMPLE and not chunk.isascii():
                lines = [line for line in chunk.splitlines() if not line.isascii()]
                sample += b"\n" + b"\n".join(lines[:500])
    return sample


def _require_table(head: str) -> None:
    if not head.strip("\ufeff\x1a \t\r\n"):
        raise InputError("the file is empty")
    for kind, start in _OTHER_FORMATS.items():
        if re.match(start, head.lstrip("\ufeff \t\r\n"), re.IGNORECASE | re.DOTALL):
            advice = "open it in the program that shows it, and save it as CSV or XLSX"
            raise InputError(f"whatever its name, this file is {kind}; {advice}")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise InputError(f"this is neither text nor a workbook; {_SAVE_AS}")


def _rows(file: File, codec: str, errors: str, separator: str) -> Iterator[NumberedCells]:
    with file.open() as stream, TextIOWrapper(stream, codec, errors, newline="") as text:
        if text.read(1) != "\ufeff":
            text.seek(0)
        csv.field_size_limit(max(csv.field_size_limit(), _CHUNK))
        number = line = width = 0
        try:
            while lines := text.readlines(_BLOCK):
                if '"' not in (block := "".join(lines)) and separator + " " not in block:
                    rows = [each.strip("\r\n").lstrip(" ").split(separator) for each in lines]
                    yield from enumerate(rows, number + 1)
                    number, line = number + len(rows), line + len(rows)
                    width = max(width, len(rows[-1]))
                    continue
                reader = csv.reader(chain(lines, text), delimiter=separator, skipinitialspace=True)
                start = line
                for cells in reader:
                    number, line, end = number + 1, line + 1, start + reader.line_num
                    if end > line and _swallows_rows(cells, separator, width):
                        raise _open_quote(line)
                    line, width = end, width if width > len(cells) else len(cells)
                    yield number, cells
                    if end - start >= len(lines):
                        break
        except csv.Error:
            raise _open_quote(line + 1) from None
        except UnicodeError:
            raise _wrong_encoding(codec) from None


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell with line breaks holds a row's worth of separators and figures."""
    figure = re.compile(re.escape(separator) + r" ?\d")
    return any(
        cell.count(separator) >= max(3, width - 1) and len(figure.findall(cell)) >= 2
        for cell in cells
        if "\n" in cell or "\r" in cell
    )


def _open_quote(line: int) -> InputError:
    return InputError(
        f'line {line}: a quotation mark (") is not closed, so the rows after it would be lost; '
        "close or remove it"
    )


def _wrong_encoding(codec: str) -> InputError:
    return InputError(f"the text is not {codec}; correct catalog.encoding, or leave it out")
