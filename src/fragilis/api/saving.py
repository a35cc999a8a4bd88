"""The single files that commands write, checked before the work begins."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from fragilis.core.errors import InputError, refusal
from fragilis.files.ledger import note_input
from fragilis.files.output import Content, check_writable, write_files
from fragilis.report.figures.plots import Figure
from fragilis.report.page import figure_page

CURVE_FILES = (".csv", ".xml")
FIGURE_FILES = (".html", ".svg", ".pdf", ".png")


def _wrong_ending(option: str, path: Path, endings: Collection[str]) -> InputError:
    place = {"option": option, "path": path}
    if ".html" in endings:
        return refusal(
            "ending_of_figures",
            "{option}: end '{path}' in .html for a web page, or in .svg, .pdf or .png for print.",
            **place,
        )
    if ".py" in endings:
        return refusal("ending_of_script", "{option}: end '{path}' in .py for a Python script.", **place)
    if ".json" in endings:
        return refusal("ending_of_classes", "{option}: end '{path}' in .json for a table of classes.", **place)
    if set(endings) == set(CURVE_FILES):
        return refusal("ending_of_curves", "{option}: end '{path}' in .csv for a table, or in .xml for NRML.", **place)
    if set(endings) == {".csv"}:
        return refusal("ending_of_table", "{option}: end '{path}' in .csv for a table.", **place)
    return refusal("wrong_ending", "{option}: end '{path}' in one of: {endings}.", endings=", ".join(endings), **place)


class OutputFile:
    """The file that an `option` names, or none. Even `force` does not let it replace a file that the call reads.

    It must have one of the `endings`, in any case of letters. Without any, it may end in anything. `inputs` are
    files that are yet to be read: the refusal of one of those does not advise --force first.
    """

    def __init__(
        self,
        option: str,
        file: str | Path | None,
        endings: Collection[str],
        force: bool,
        inputs: Iterable[str | Path | None] = (),
    ) -> None:
        self.path, self._force = None if file is None else Path(file), force
        if self.path is None:
            return
        if endings and self.ending not in endings:
            raise _wrong_ending(option, self.path, endings)
        for source in filter(None, inputs):
            note_input(Path(source))
        check_writable(self.path.parent, [self.path.name], force)

    @property
    def ending(self) -> str:
        """In lower case; empty without a file."""
        ending = self.path.suffix.lower() if self.path else ""
        return ".html" if ending == ".htm" else ending

    def write(self, text: Callable[[], Content]) -> list[Path]:
        """The files written. The text is made only if there is a file for it."""
        return write_files(self.path.parent, [self.path.name], [text()], self._force) if self.path else []


class Page(OutputFile):
    """A file of figures: a web page or, for print, an SVG, a PDF or a PNG."""

    def __init__(self, file: str | Path | None, force: bool, option: str = "plot") -> None:
        super().__init__(option, file, FIGURE_FILES, force)

    def draw(
        self,
        title: str,
        figures: Callable[[], Iterable[Figure]],
        warnings: Sequence[str],
        page: Callable[[], str] | None = None,
        faults: Sequence[str] = (),
    ) -> list[Path]:
        """A web page shows the `warnings`, unless `page` makes one of its own. Print shows only the `faults`."""
        if self.ending == ".html":
            return self.write(page or (lambda: figure_page(title, figures(), warnings)))
        if not self.path:
            return []
        from fragilis.report.printing.sheets import printed

        return self.write(lambda: [printed(title, figures(), self.ending, faults)])
