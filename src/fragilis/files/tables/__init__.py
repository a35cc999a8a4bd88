"""The one reader of users' tables, which takes them as people and spreadsheets save them.

Two rules hold throughout. A row must fit its header. A unit in a heading is converted or refused, never ignored:
`Table.values` is told which of the `quantities` a column holds.
"""

from fragilis.files.tables.finding import HEADER_WITHIN, MAX_BYTES, SEPARATORS, TOTALS, find_table, lacking, read_table
from fragilis.files.tables.headings import Naming, heading
from fragilis.files.tables.numerals import decimal_mark, number, number_under
from fragilis.files.tables.rows import Row, check_quotes, is_comment, split
from fragilis.files.tables.table import Table, advice_on_units, check_no_summary

__all__ = [
    "HEADER_WITHIN",
    "MAX_BYTES",
    "SEPARATORS",
    "TOTALS",
    "Naming",
    "Row",
    "Table",
    "advice_on_units",
    "check_no_summary",
    "check_quotes",
    "decimal_mark",
    "find_table",
    "heading",
    "is_comment",
    "lacking",
    "number",
    "number_under",
    "read_table",
    "split",
]
