"""Where one run's analyses are computed, and where they are kept."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from fragilis.study.findings import Findings
from fragilis.study.storage.folder import Folder, open_folder
from fragilis.study.workers.cluster import connect
from fragilis.study.workers.scheduler import Scheduler


@dataclass(frozen=True)
class Session:
    execute: Scheduler
    folder: Folder | None

    def noted(self, findings: Findings) -> Findings:
        """With what the store warns of."""
        if not (self.folder and self.execute.resuming):
            return findings
        warnings = [*self.execute.resuming.outdated.warnings(), *self.folder.warnings]
        return replace(findings, warnings=[*findings.warnings, *warnings])


@contextmanager
def open_session(
    study: Path, out: str | Path | None, outputs: Sequence[str], workers: int, scheduler: str | None, force: bool
) -> Iterator[Session]:
    """A folder or a scheduler that will not do is refused here, before any long work."""
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(open_folder(Path(out), study, force))
        if folder:
            folder.check(outputs)
        cluster = None if scheduler is None else stack.enter_context(connect(scheduler))
        yield Session(Scheduler(workers, cluster, folder.store if folder else None), folder)
