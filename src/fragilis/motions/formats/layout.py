"""Which of a plain table's numbers are samples. Where that could be read in two ways, the file is refused."""

from dataclasses import dataclass, field, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import about, refusal
from fragilis.core.messages import caution
from fragilis.core.units import plain_unit
from fragilis.files.number_block import Block
from fragilis.motions.formats import headings
from fragilis.motions.formats.headings import Column
from fragilis.motions.formats.source import Source
from fragilis.motions.record import STEPS

_OTHER_DATA = ("velocity", "displacement")


@dataclass(frozen=True)
class SampleLayout:
    series: list[tuple[Column, Floats]]
    dt: float | None = None
    warnings: list[str] = field(default_factory=list)


def _rises(values: Floats) -> bool:
    return bool(values.size > 2 and np.mean(np.diff(values) > 0) > 0.9)


def _step(source: Source, block: Block, times: Floats, unit: str) -> float:
    """The step of a column of times, which may be rounded."""
    dt = (times[-1] - times[0]) / (times.size - 1)
    slack = min(max(block.resolution, 1e-6 * abs(times[-1])) * 1.001, 0.45 * dt) + 1e-3 * dt
    off = np.abs(times - times[0] - dt * np.arange(times.size))
    if not dt > 0 or off.max() > slack or np.abs(np.diff(times) - dt).max() > slack:
        line = np.resize(block.lines, times.size)[np.abs(np.diff(times) - np.median(np.diff(times))).argmax() + 1]
        raise refusal(
            "time_steps_uneven",
            "{file}, line {line}: the time steps are uneven. Give samples at equal steps.",
            file=source.file,
            line=line,
        )
    if plain_unit(unit) not in ("", "s", "ms"):
        raise refusal(
            "time_unit_unknown", "{file}: times are in '{unit}'. Give them in s.", file=source.file, unit=unit
        )
    return float(f"{dt / 1000 if plain_unit(unit) == 'ms' else dt:.7g}")


def _numbers_as_header(source: Source, block: Block) -> SampleLayout | None:
    """Layouts whose first numbers are not samples. Each is taken only where it checks itself."""
    values, widths = block.values, block.widths
    if values.size < 20:
        return None
    for count, dt in (values[:2], values[1::-1]):  # the count and the step come first
        if count == values.size - 2 and STEPS[0] <= dt <= STEPS[1] and widths[0] <= 2:
            return SampleLayout([(Column(), values[2:])], dt)
    if values[0] == values.size - 1 and widths[0] == 1:
        return SampleLayout([(Column(), values[1:])])
    if (widths == 3).all() and not values.reshape(-1, 3)[1:, 1:].any():  # they stand beside the first sample
        samples = values[::3][: np.flatnonzero(~np.isnan(values[::3])).max(initial=0) + 1]
        if samples.size == values[2]:
            return SampleLayout([(Column(), samples)], values[1])
    if (widths[:2] == 1).all() and values[0] > 0 and values[1] in (source.dt, 0.02, 0.01, 0.005, 0.0025):
        if values[0] == 1 and np.abs(values[2:5]).max() < 0.1:
            note = caution(
                "factor_and_step_taken",
                "{record}: its first two lines, 1 and {step:g}, are taken as a factor and the step.",
                record=source.name,
                step=values[1],
            )
            return SampleLayout([(Column(), values[2:])], values[1], [note])
        if np.abs(values[2:5]).max() < values[:2].max() / 10:
            raise refusal(
                "header_among_samples",
                "{file}: the first two lines seem to be a header, not samples. Remove them.",
                file=source.file,
            )
    jumps = abs(values[0]) > 20 * np.abs(values[1:10]).max()
    if widths[0] == 1 and jumps and (values[0] == source.dt or abs(values[0]) > np.abs(values[1:]).max()):
        raise refusal(
            "first_value_no_sample",
            "{file}, line {line}: {value:g} seems to be no sample. Remove it.",
            file=source.file,
            line=block.lines[0],
            value=values[0],
        )
    return None


def _named(columns: list[Column], grid: Floats) -> list[Column]:
    """The columns' headings, unless they are a title that happens to have as many words."""
    rising = [_rises(column) for column in grid.T]
    roles = [column.role for column in columns]
    contradicted = any(
        role == "acceleration" if rises else role in ("time", "index") and len(grid) > 20
        for role, rises in zip(roles, rising, strict=True)
    )
    unknown = sum(not (c.role or c.orientation or rises) for c, rises in zip(columns, rising, strict=True))
    if contradicted or (unknown and (not any(rising) or "acceleration" in roles) and len(columns) > 1):
        columns = [Column()] * len(columns)
    if rising[0] and not columns[0].role:
        counts = not columns[0].unit and (np.diff(grid[:, 0]) == 1).all()
        return [replace(columns[0], role="index" if counts else "time"), *columns[1:]]
    return columns


def find_layout(source: Source, block: Block) -> SampleLayout:
    values, widths, width = block.values, block.widths, int(block.widths[0])
    layout = _numbers_as_header(source, block)
    if not np.isfinite(layout.series[0][1] if layout else values).all():
        line = np.repeat(block.lines, widths)[np.isfinite(values).argmin()]
        raise refusal(
            "record_value_not_finite",
            "{file}, line {line}: a value is not finite. Every sample must be a number.",
            file=source.file,
            line=line,
        )
    if layout:
        return layout
    if (ragged := np.flatnonzero(widths[:-1] != width)).size or widths[-1] > width:
        at = ragged[0] if ragged.size else -1
        raise refusal(
            "record_rows_ragged",
            "{file}, line {line}: {count} values, where the first row has {expected}.",
            file=source.file,
            line=block.lines[at],
            count=widths[at],
            expected=width,
        )
    grid = values[: values.size // width * width].reshape(-1, width)
    if len(grid) < 2:
        return SampleLayout([(Column(), values)])
    if width > max(len(grid), 20):  # each series is a row
        grid = grid.T
    with about(source.file):
        columns = _named(headings.columns(block, grid.shape[1]), grid)
    if not any(column.role or column.orientation for column in columns):
        if width > 1 and np.abs(np.diff(grid, axis=0)).mean() < 0.5 * np.abs(np.diff(grid, axis=1)).mean():
            raise refusal(
                "series_not_headed",
                "{file}: the {count} columns seem to be separate series. Head each, as in 'N-S (g)'.",
                file=source.file,
                count=len(columns),
            )
        return SampleLayout([(columns[0] if width == 1 else Column(), values)])
    if grid.size < values.size:
        raise refusal(
            "record_last_row_short",
            "{file}, line {line}: the last row is incomplete. The file is cut off.",
            file=source.file,
            line=block.lines[-1],
        )
    return _by_role(source, block, list(zip(columns, grid.T, strict=True)))


def _by_role(source: Source, block: Block, series: list[tuple[Column, Floats]]) -> SampleLayout:
    chosen = [item for item in series if item[0].role in ("acceleration", "")]
    if not chosen:
        raise source.other_data(next((c.role for c, _ in series if c.role in _OTHER_DATA), "time"))
    if len(chosen) > 1 and not all(column.role or column.orientation for column, _ in chosen):
        raise refusal(
            "acceleration_column_ambiguous",
            "{file}: {count} columns could be accelerations. Head each, as in 'acc (g)' or 'velocity (cm/s)', and "
            "remove any others.",
            file=source.file,
            count=len(chosen),
        )
    clocks = [item for item in series if item[0].role == "time"]
    if any(not np.array_equal(times, clocks[0][1]) for _, times in clocks):
        raise refusal(
            "time_columns_differ",
            "{file}: its columns of time differ. Give each record a file, and one such column.",
            file=source.file,
        )
    return SampleLayout(chosen, _step(source, block, clocks[0][1], clocks[0][0].unit) if clocks else None)
