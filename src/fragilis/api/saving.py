"""The single files that commands write, checked before the work begins."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from fragilis.core.errors import refusal
from fragilis.files.ledger import note_input
from fragilis.files.output import check_writable, write_files
from fragilis.report.figures.plots import Figure
from fragilis.report.page import figure_page

CURVE_FILES = {".csv": "a table", ".xml": "NRML"}


class OutputFile:
    """The file that an `option` names, or none. Even `force` does not let it replace a file that the call reads.

    `endings` says what a file with each ending holds. Without any, it may end in anything. `inputs` are files that
    are yet to be read: the refusal of one of those does not advise --force first.
    """

    def __init__(
        self,
        option: str,
        file: str | Path | None,
        endings: Mapping[str, str],
        force: bool,
        inputs: Iterable[str | Path | None] = (),
    ) -> None:
        self.path, self._force = None if file is None else Path(file), force
        if self.path is None:
            return
        if endings and self.ending not in endings:
            ways = ", or ".join(f"in {ending} for {what}" for ending, what in endings.items())
            raise refusal("end", "{option}: end '{path}' {ways}.", option=option, path=self.path, ways=ways)
        for source in filter(None, inputs):
            note_input(Path(source))
        check_writable(self.path.parent, [self.path.name], force)

    @property
    def ending(self) -> str:
        """In lower case; empty without a file."""
        ending = self.path.suffix.lower() if self.path else ""
        return ".html" if ending == ".htm" else ending

    def write(self, text: Callable[[], str]) -> list[Path]:
        """The files written. The text is made only if there is a file for it."""
        return write_files(self.path.parent, [self.path.name], [text()], self._force) if self.path else []


class Page(OutputFile):
    """A web page of figures."""

    def __init__(self, file: str | Path | None, force: bool, option: str = "plot") -> None:
        super().__init__(option, file, {".html": "a web page"}, force)

    def draw(self, title: str, figures: Callable[[], Iterable[Figure]], warnings: Sequence[str]) -> list[Path]:
        return self.write(lambda: figure_page(title, figures(), warnings))
