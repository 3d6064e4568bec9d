"""Writers for the formats that the tests have no program for. Each takes the same rows or variables."""

import datetime as dt
import io
import struct
import zipfile
from html import escape

import h5py
import numpy as np
import openpyxl
import xlwt

from .samples import mat

DAY_ZERO = dt.datetime(1899, 12, 30)


class Clock(float):
    """A count of days that is shown as a time of day."""


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return out.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(*sheets, hidden=(), iso_dates=False, epoch=DAY_ZERO):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    for index, rows in enumerate(sheets):
        page = book.create_sheet(f"S{index}")
        page.sheet_state = "hidden" if index in hidden else "visible"
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                cell = page.cell(i, j, float(value) if isinstance(value, float) else value)
                if isinstance(value, Clock):
                    cell.number_format = "h:mm:ss"
    book.remove(book.worksheets[0])
    book.save(out := io.BytesIO())
    return out.getvalue()


def strict(*sheets, hidden=()):
    parts = unzipped(xlsx(*sheets, hidden=hidden, iso_dates=True))
    for old, new in (
        (b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
        (b"schemas.openxmlformats.org/officeDocument/2006/", b"purl.oclc.org/ooxml/officeDocument/"),
        (b"<workbook ", b'<workbook conformance="strict" '),
        (b"<workbookPr ", b'<workbookPr dateCompatibility="0" '),
    ):
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def xls(*sheets, hidden=()):
    book = xlwt.Workbook()
    formats = {Clock: "h:mm:ss", dt.datetime: "yyyy-mm-dd hh:mm:ss"}
    styles = {kind: xlwt.easyxf(num_format_str=shown) for kind, shown in formats.items()}
    for index, rows in enumerate(sheets):
        page = book.add_sheet(f"S{index}")
        page.visibility = int(index in hidden)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                style = styles.get(type(value), xlwt.Style.default_style)
                if isinstance(value, dt.datetime):
                    value = (value - DAY_ZERO) / dt.timedelta(1)
                if value is not None:
                    page.write(i, j, value, style)
    book.save(out := io.BytesIO())
    return out.getvalue()


def _ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, str):
        shown = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{shown}</table:table-cell>'
    if isinstance(value, dt.datetime):
        return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
    if isinstance(value, Clock):
        minutes, seconds = divmod(round(value * 86_400, 3), 60)
        time = f"PT{minutes // 60:02.0f}H{minutes % 60:02.0f}M{seconds:06.3f}S"
        return f'<table:table-cell office:value-type="time" office:time-value="{time}"/>'
    shown = f"<text:p>{value:.0f}</text:p>"
    return f'<table:table-cell office:value-type="float" office:value="{value}">{shown}</table:table-cell>'


def fods(*sheets, hidden=()):
    """With the empty columns and rows to the sheet's end, as LibreOffice writes them."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "style", "text")
    )
    rest = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    tables = [
        f'<table:table table:name="S{index}" table:style-name="ta{int(index in hidden)}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}{rest}" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table>'
        for index, rows in enumerate(sheets)
    ]
    return (
        f'<?xml version="1.0"?><office:document {spaces}><office:automatic-styles>'
        '<style:style style:name="ta1"><style:table-properties table:display="false"/></style:style>'
        f"</office:automatic-styles><office:body>{''.join(tables)}</office:body></office:document>"
    ).encode()


def ods(*sheets, hidden=()):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": fods(*sheets, hidden=hidden)})


def html(rows):
    lines = (
        "<tr>" + "".join(f"<td><b>{escape(str(cell))}</b></td>" for cell in row) + "</tr>" for row in rows
    )
    return f"<html><body><table>{''.join(lines)}</table></body></html>".encode()


def excel_2003(rows):
    lines = (
        "<Row>" + "".join(f'<Cell ss:Index="{j}"><Data>{cell}</Data></Cell>' for j, cell in enumerate(row, 2))
        for row in rows
    )
    table = f"<Table>{'</Row>'.join(lines)}</Row></Table>"
    return f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Log">{table}</Worksheet></Workbook>'.encode()


def mat73(variables, amend=lambda file: None):
    """A dict is a structure, and a list a cell."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, part in value.items():
                put(item, field, part)
        elif isinstance(value, list):
            parts = [put(group.file, f"#refs#/{name}{k}", part).ref for k, part in enumerate(value)]
            item, kind = group.create_dataset(name, data=parts, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.array([list(map(ord, value))], "u2").T), "char"
        else:
            data = np.atleast_2d(np.transpose(value))
            if np.iscomplexobj(data):
                data = np.rec.fromarrays([data.real, data.imag], names="real,imag")
            item, kind = group.create_dataset(name, data=data, compression="gzip"), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(out := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
        amend(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + out.getvalue()[128:]


def octave(variables):
    def block(name, value):
        head = f"# name: {name}\n# type: "
        if isinstance(value, dict):
            parts = "".join(block(*pair) for pair in value.items())
            return f"{head}scalar struct\n# ndims: 2\n 1 1\n# length: {len(value)}\n{parts}\n\n"
        if isinstance(value, list):
            parts = "".join(block("<cell-element>", part) for part in value)
            return f"{head}cell\n# rows: 1\n# columns: {len(value)}\n{parts}\n\n"
        if isinstance(value, str):
            return f"{head}sq_string\n# elements: 1\n# length: {len(value)}\n{value}\n\n\n"
        if isinstance(value, slice):
            return (
                f"{head}double_range\n# base, limit, increment\n{value.start} {value.stop} {value.step}\n\n\n"
            )
        if np.ndim(value) == 0:
            return f"{head}scalar\n{value}\n\n\n"
        table = np.atleast_2d(value)
        if table.dtype.kind == "i":
            cells = "".join(f"  {cell}\n" for cell in table.ravel("F"))
            return f"{head}int32 matrix\n# ndims: 2\n {len(table)} {table.shape[1]}\n{cells}\n\n"
        kind, cell = ("complex ", " ({0.real},{0.imag})") if np.iscomplexobj(table) else ("", " {}")
        rows = "".join("".join(map(cell.format, row)) + "\n" for row in table)
        return f"{head}{kind}matrix\n# rows: {len(table)}\n# columns: {table.shape[1]}\n{rows}\n\n"

    return ("# Created by Octave 9.2.0\n" + "".join(block(*pair) for pair in variables.items())).encode()


def mat_with_object(name, kind, **variables):
    """An object of a `classdef` class, as level 5 stores it: its name, its class and an opaque reference."""

    def element(code, body):
        return struct.pack("<II", code, len(body)) + body + bytes(-len(body) % 8)

    words = b"".join(element(1, word.encode()) for word in (name, "MCOS", kind))
    return mat(variables) + element(14, element(6, struct.pack("<II", 17, 0)) + words + element(14, b""))
