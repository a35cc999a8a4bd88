"""Record formats. A format is one module, listed in `FORMATS`, that offers:

- `detect(source)`: whether a file's content is in this format;
- `parse(source)`: its components, as records;
- `SUFFIXES`: endings that promise a record, so that a damaged file is not taken for something else.
"""

from fragilis.core.errors import InputError, NotARecordError
from fragilis.core.messages import message
from fragilis.files.text import is_text
from fragilis.files.workbook import is_workbook
from fragilis.motions.formats import afad_old, at2, cosmos, csmip, dyna, geonet, itaca_old, knet, plain, seismic, smc
from fragilis.motions.formats.source import Source
from fragilis.motions.record import Record

FORMATS = (at2, dyna, afad_old, itaca_old, knet, csmip, cosmos, smc, geonet, seismic)
_SUFFIXES = tuple(suffix for known in FORMATS for suffix in known.SUFFIXES)


def parse(source: Source) -> list[Record]:
    """The components in one file, whose format is told from its content."""
    for candidate in FORMATS:
        if candidate.detect(source):
            return candidate.parse(source)
    if records := plain.parse(source):
        return records
    kind = InputError if source.name.lower().endswith(_SUFFIXES) else NotARecordError
    if not is_text(source.data) and not is_workbook(source.data):
        raise kind(
            message(
                "binary_not_a_record",
                "{file}: this is in no known record format, and is not text: it holds NUL characters.",
                file=source.file,
            )
        )
    raise kind(
        message(
            "text_not_a_record",
            "{file}: this is in no known record format, and no row holds numbers alone. If it is a table, delete its "
            "columns of text, and any units or brackets in its cells.",
            file=source.file,
        )
    )
