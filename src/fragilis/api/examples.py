"""The examples that ship with the package."""

from pathlib import Path

from fragilis.api.results import Result
from fragilis.core.errors import refusal, suggest
from fragilis.files.ledger import note_input
from fragilis.files.output import write_files

FOLDER = Path(__file__).parent.parent / "examples"


def _description(example: Path) -> str:
    """The first comment of its study file."""
    return (example / "study.toml").read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def example(name: str | None = None, folder: str | Path | None = None, *, force: bool = False) -> Result:
    """List the examples, or copy one.

    Args:
        name: The example to copy.
        folder: Where to put it; by default, a folder of its name.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> len(fragilis.example("rc-frame", "mine")["files"])
    3
    """
    known = {path.parent.name: path.parent for path in sorted(FOLDER.glob("*/study.toml"))}
    written: list[Path] = []
    if name is not None:
        if name not in known:
            raise refusal("no_example", "There is no example '{name}'. {hint}", name=name, hint=suggest(name, known))
        known = {name: known[name]}
        files = sorted(known[name].iterdir())
        for file in files:
            note_input(file)
        texts = (file.read_text(encoding="utf-8") for file in files)
        written = write_files(Path(folder or name), [file.name for file in files], texts, force)
    result = {
        "examples": [{"name": key, "description": _description(path)} for key, path in known.items()],
        "files": [str(path) for path in written],
        "warnings": [],
    }
    return Result(result)
