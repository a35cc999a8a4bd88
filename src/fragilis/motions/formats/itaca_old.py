"""ITACA's first format: nine `Name : value` lines, one that names the quantity and unit, then the values."""

from fragilis.core.messages import message
from fragilis.motions.formats.numbers import check_count, free_values
from fragilis.motions.formats.source import Source, optional, optional_number
from fragilis.motions.record import Record

SUFFIXES = (".acc",)


def detect(source: Source) -> bool:
    return source.head.startswith("Event Date & Time")


def parse(source: Source) -> list[Record]:
    quantity = source.find(
        r"^(\w+) time series in (\S+).*", source.text, message("header_quantity", "the quantity and its unit")
    )
    if not quantity[1].lower().startswith("acc"):  # the archive spells it "Accelaration"
        raise source.other_data(quantity[1])
    header = source.text[: quantity.end()]
    values = free_values(source.text[quantity.end() :], source.file, header.count("\n") + 1)
    return [
        source.record(
            check_count(
                values,
                int(source.number(r"^Number of Data *: *{N}", header, message("header_count", "the count"))),
                source.file,
            ),
            quantity[2],
            source.number(r"^Time Increment.*: *{N}", header, message("header_increment", "the time increment")),
            optional_number(r"^PGA.*: *{N}", header),
            event=optional(r"^Event Date & Time *:(.*)", header),
            station=optional(r"^Station Code.*?:(.*)", header),
            orientation=optional(r"^Orientation *:(.*)", header),
        )
    ]
