"""A spreadsheet's one sheet of data as tab-separated text, so that it takes the road of any other table."""

import io
import re
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import joined, message
from fragilis.files.old_excel import SIGNATURE, Hidden, hidden_cells, shows_percent
from fragilis.files.text import MEGABYTE, plain_signs

MAX_UNPACKED = 300 * MEGABYTE
MAX_CELLS = 10_000_000
_ODS_SHEETS = "content.xml"
_PERCENT_FORMATS = ("9", "10")  # built into Excel
_NUMBER_CELL = rb'<c( r="\w+") s="(?:%s)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([-+.\deE]+)</v>'
_BARE_FORMULA = re.compile(rb'<c( r="\w+")(?: s="\d+")?(?: t="n")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(data: bytes) -> bool:
    """Excel's .xls and .xlsx, and OpenDocument's .ods."""
    if not data.startswith(b"PK"):
        return data.startswith(SIGNATURE)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not {"xl/workbook.xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def _xlsx_span(sheet: bytes) -> int:
    rows = columns = 0
    for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', sheet):
        rows = max(rows, int(cell[2]))
        columns = max(columns, sum((letter - 64) * 26**i for i, letter in enumerate(cell[1][::-1])))
    return rows * columns


def _ods_span(sheet: bytes) -> int:
    """Here a cell has no address, and one tag may stand for many rows or cells."""
    row = column = rows = columns = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)([\s/][^>]*)?>", sheet):
        count = int(found[1]) if (found := re.search(rb'-repeated="(\d+)"', tag[0])) else 1
        row, column = (row + count, 0) if tag[1] == b"row" else (row, column + count)
        if b"value-type" in tag[0]:
            rows, columns = row, max(columns, column)
    return rows * columns


def _check_size(data: bytes, source: object) -> None:
    """The reader holds a sheet's whole rectangle, so one stray cell far away could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise refusal(
                "workbook_too_large",
                "{source}: unpacked, the workbook passes the limit of {max_unpacked} MB.",
                source=source,
                max_unpacked=MAX_UNPACKED // MEGABYTE,
            )
        for name in archive.namelist():
            part = archive.read(name)
            spans = map(_ods_span, part.split(b"<table:table ")) if name == _ODS_SHEETS else [_xlsx_span(part)]
            if max(spans) > MAX_CELLS:
                raise refusal(
                    "sheet_too_large",
                    "{source}: a sheet spans over {max_cells:,} cells. Delete any stray cells.",
                    source=source,
                    max_cells=MAX_CELLS,
                )


def _percent_styles(styles: bytes) -> list[bytes]:
    root = ElementTree.fromstring(styles)
    codes = {form.get("numFmtId"): form.get("formatCode", "") for form in root.iterfind("{*}numFmts/*")}
    scaling = {key for key, code in codes.items() if shows_percent(code)}
    forms = [style.get("numFmtId") for style in root.iterfind("{*}cellXfs/*")]
    return [b"%d" % i for i, form in enumerate(forms) if form in scaling or form in _PERCENT_FORMATS]


def _xlsx_shown(sheet: bytes, percent_styles: list[bytes]) -> bytes:
    sheet = _BARE_FORMULA.sub(rb'<c\1 t="str"><v>=\2</v></c>', sheet.replace(b' t="e"', b' t="str"'))
    if not percent_styles:
        return sheet
    return re.sub(
        _NUMBER_CELL % b"|".join(percent_styles),
        lambda cell: b'<c%s t="str"><v>%.15g%%</v>' % (cell[1], 100 * float(cell[2])),
        sheet,
    )


def _ods_shown(sheets: bytes) -> bytes:
    # Without a value of its own, a cell is read by the text that it shows.
    sheets = re.sub(rb'(?: office:string-value="")? calcext:value-type="error"', b"", sheets)
    return re.sub(
        rb'office:value-type="percentage" office:value="([-+.\deE]+)"',
        lambda cell: b'office:value-type="string" office:string-value="%.15g%%"' % (100 * float(cell[1])),
        sheets,
    )


def _as_shown(data: bytes) -> bytes:
    """A workbook whose errors, percentages and uncalculated formulas are text, as they would be in its CSV.

    The reader gives errors and such formulas as empty cells, and 10% as 0.1, even under a heading in percent.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    styles = _percent_styles(members["xl/styles.xml"]) if "xl/styles.xml" in members else []
    shown = {}
    for name in (name for name in members if name.startswith(("xl/worksheets/", _ODS_SHEETS))):
        sheet = _ods_shown(members[name]) if name == _ODS_SHEETS else _xlsx_shown(members[name], styles)
        if sheet != members[name]:
            shown[name] = sheet
    if not shown:
        return data
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in (members | shown).items():
            archive.writestr(name, content)
    return file.getvalue()


def _xls_shown(sheet: Sequence[Sequence[object]], hidden: Hidden) -> list[list[object]]:
    rows = [list(row) for row in sheet]
    for i, j in hidden.percentages:
        if i < len(rows) and j < len(rows[i]) and isinstance(value := rows[i][j], float | int):
            rows[i][j] = f"{100 * value:.15g}%"
    for (i, j), error in hidden.errors.items():
        rows[i][j] = error
    return rows


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).split())


def workbook_text(data: bytes, source: object) -> str:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_size(data, source)
            data = _as_shown(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: dict[str, Sequence[Sequence[object]]]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
        if data.startswith(SIGNATURE):
            hidden = zip(sheets.items(), hidden_cells(data), strict=True)
            sheets = {name: _xls_shown(rows, cells) for (name, rows), cells in hidden}
    except InputError:
        raise
    except Exception as error:  # each layer of a damaged workbook fails in its own way
        raise refusal(
            "workbook_unreadable",
            "{source}: the workbook cannot be read ({reason}). Save it again, or as CSV.",
            source=source,
            reason=error,
        ) from None
    filled = {name: rows for name, rows in sheets.items() if any(cell != "" for row in rows for cell in row)}
    numeric = {name: rows for name, rows in filled.items() if any(type(c) in (int, float) for row in rows for c in row)}
    if len(chosen := numeric or filled) != 1:
        fault = message(
            "not_one_sheet", "{source}: one sheet must hold the data, and {count} do.", source=source, count=len(chosen)
        )
        raise InputError(joined([fault, some(chosen)]))
    (rows,) = chosen.values()
    return plain_signs("\n".join("\t".join(map(_cell, row)) for row in rows)) + "\n"
