"""Tables in workbooks and archives, with the same bytes each time."""

import io
import re
import struct
import zipfile

import openpyxl
import polars as pl


def workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    frame = pl.read_csv(text.encode())
    for row in [frame.columns, *frame.rows()]:
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as saved:  # without the date, so that a seed always meets the same bytes
        return archive(
            {
                name: re.sub(rb"\d{4}-\d\d-\d\dT[\d:]+Z", b"2020-01-01T00:00:00Z", saved.read(name))
                for name in saved.namelist()
            }
        )


def archive(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, content in members.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def opendocument(rows):
    """A number is a float's cell, and a text that begins with < stands for itself."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    # As LibreOffice ends a sheet whose columns have a style.
    body += (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        }
    )


def parquet(text):
    pl.read_csv(text.encode()).write_parquet(file := io.BytesIO())
    return file.getvalue()


def old_excel(rows, errors=(), percentages=()):
    """An .xls: the records of one sheet, in a compound file of one stream.

    `errors` and `percentages` name cells by row and column. An error's value is its code.
    """

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def opening(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, (row, column) in percentages)
        if (row, column) in errors:
            return record(0x205, place + bytes([value, 1]))
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        spelt = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", spelt, len(spelt), kind, 1, -1, -1, child, start, size)

    cells = b"".join(cell(i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row))
    span = record(0x200, struct.pack("<IIHH2x", 0, len(rows), 0, len(rows[0])))
    styles = b"".join(record(0xE0, struct.pack("<HH16x", 0, form)) for form in (0, 10))
    book = opening(5) + styles + record(0x85, struct.pack("<IHBB", 37 + len(styles), 0, 1, 0) + b"a") + record(10)
    stream = (book + opening(0x10) + span + cells + record(10)).ljust(4096, b"\0")
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    names = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return head.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + names.ljust(512, b"\0") + stream
