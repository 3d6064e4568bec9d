"""Rows of cells from a workbook of any kind."""

import io
import re
import warnings
import zipfile

from ...errors import InputError
from ..cells import Cell, check_bytes
from ..text import decode
from .markup import markup_sheets
from .ods import ods_sheets
from .sheets import MAX_SHEETS, Worksheet
from .xls import XLS_SIGNATURES, xls_sheets
from .xlsx import xlsx_sheets

_ZIP = b"PK\x03\x04"
_GLANCE = 300  # rows that are looked at to choose a sheet
_STRAY = 4  # numbers, which a title page may have too
_MARKUP = re.compile(rb"\W{0,20}?<(\?xml|!doctype|html|head|meta|style|table|div|workbook)", re.IGNORECASE)


def is_workbook(data: bytes) -> bool:
    if data.startswith((_ZIP, *XLS_SIGNATURES)):
        return True
    head = data[:200_000].replace(b"\0", b"")
    return bool(_MARKUP.match(head) and re.search(rb"(?i)<(\w+:)?table", head))


def read_sheet(data: bytes, sheet: int | None) -> tuple[list[list[Cell]], tuple[str, ...], int]:
    """The rows of one sheet, all sheets' names, and its index. Hidden sheets are counted too."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            sheets = _sheets(data)[:MAX_SHEETS]
            index = _fullest(sheets) if sheet is None else sheet
            if not 0 <= index < len(sheets):
                raise InputError(f"The workbook has no sheet {index + 1}. Choose one of its {len(sheets)}.")
            names = tuple(page.name[:70] + " (hidden)" * page.hidden for page in sheets)
            return sheets[index].rows(), names, index
    except InputError:
        raise
    except Exception as error:  # a damaged file surfaces as almost any exception of zipfile, XML or openpyxl
        raise InputError("The workbook is damaged. Save it again as xlsx or CSV.") from error


def _sheets(data: bytes) -> list[Worksheet]:
    if data.startswith(XLS_SIGNATURES):
        return xls_sheets(data)
    if not data.startswith(_ZIP):
        return ods_sheets(data) if b"<office:document" in data[:1000] else markup_sheets(decode(data))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()))
        if any(entry.compress_type not in (0, zipfile.ZIP_DEFLATED) for entry in archive.infolist()):
            raise ValueError("no spreadsheet packs so, and the unpacked size could not be bounded")
        for entry in archive.infolist():
            _check_stated_size(archive, entry)
        names = archive.namelist()
        if "content.xml" in names:
            return ods_sheets(archive.read("content.xml"))
        if "xl/workbook.bin" in names:
            raise InputError("This is a binary workbook (xlsb). Save it as xlsx or CSV.")
        if "[Content_Types].xml" not in names:
            raise InputError("This archive is not a workbook. Unpack it, or save it as xlsx or CSV.")
        return xlsx_sheets(archive, data)


def _check_stated_size(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    """Unpack a part piece by piece: read whole, one that understates its size is unpacked before it fails."""
    with archive.open(entry) as part:
        while part.read(2**16):
            pass


def _fullest(sheets: list[Worksheet]) -> int:
    """The first visible sheet that is full of numbers. A hidden one is taken only if no other has a table."""
    if len(sheets) < 2:
        return 0
    counts = [0 if page.hidden else _count_values(page) for page in sheets]
    if max(counts) <= _STRAY:
        counts = [_count_values(page) for page in sheets]
    return next(index for index, count in enumerate(counts) if 2 * count >= max(counts))


def _count_values(sheet: Worksheet) -> int:
    rows = sheet.rows(_GLANCE)
    return sum(not isinstance(cell, str) or bool(re.match(r"-?\d", cell)) for row in rows for cell in row)
