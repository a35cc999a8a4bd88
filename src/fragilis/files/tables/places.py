"""Places in a table, for messages."""

from fragilis.core.messages import message


def on_line(source: object, line: int) -> str:
    return message("table_line", "{source}, line {line}", source=source, line=line)


def in_column(place: object, column: str) -> str:
    return message("table_column", "{place}, column {column}", place=place, column=column)
