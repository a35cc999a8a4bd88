"""The commands `record`, `spectrum`, `synthesize`, `match` and `select`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import fragilis
from fragilis.cli.console import compilation_notice, say_written, show, table
from fragilis.cli.options import Force, Json, Plot, Step, Target, Unit, parse_numbers
from fragilis.core.words import number_of

Records = Annotated[list[str], typer.Argument(metavar="RECORD", help="Record files, zip archives or folders.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the AT2 files.")]
AlsoOut = Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the records there, as AT2 files.")]
Count = Annotated[int, typer.Option(metavar="N", help="How many records, or pairs.")]
Pairs = Annotated[bool, typer.Option("--pairs", help="Pairs of components, for a space frame.")]
_PERIODS = typer.Option(metavar="0.2,1.0", help="Periods in s, with commas between.")
_SIDE_BY_SIDE = 3  # components; more get a row each


def _say_saved(files: list[str], plot: Path | None) -> None:
    saved = files and f"{number_of(len(files), 'AT2 file')} in {Path(files[0]).parent}"
    say_written([saved, plot])


def _describe_records(result: dict[str, Any], plot: Path | None) -> None:
    components, periods = result["components"], result["periods"]
    titles = {"orientation": "Direction", "samples": "Samples", "dt": "Step (s)", "pga": "PGA (g)", "pgv": "PGV (cm/s)"}
    if len(components) <= _SIDE_BY_SIDE:
        titles = {"event": "Event", "station": "Station"} | titles | {"pgd": "PGD (cm)", "cav": "CAV (m/s)"}
    titles |= {"arias": "Arias (m/s)", "duration_5_95": "Duration 5-95% (s)"}
    rows = [[title, *(c[key] for c in components)] for key, title in titles.items()]
    rows += [[f"SA({period:g}) (g)", *(c["sa"][i] for c in components)] for i, period in enumerate(periods)]
    rows += [[name, *(c["measures"][name] for c in components)] for name in components[0]["measures"]]
    grid = [["", *(c["name"] for c in components)], *rows]
    header, *body = grid if len(components) <= _SIDE_BY_SIDE else map(list, zip(*grid, strict=True))
    table(header, body)
    ways = {"geometric_mean": "geometric mean", "rotd50": "RotD50", "rotd100": "RotD100"}
    if pairs := [[" + ".join(p["components"]), way, *p[key]] for p in result["pairs"] for key, way in ways.items()]:
        table(["Pair", "", *(f"SA({period:g}) (g)" for period in periods)], pairs)
    _say_saved(result["files"], plot)


def record(
    files: Records,
    periods: Annotated[str, _PERIODS] = "0.2,0.5,1.0,2.0",
    damping: Annotated[float, typer.Option(metavar="RATIO", help="Of the spectra.")] = 0.05,
    measure: Annotated[
        list[str] | None, typer.Option(metavar="IMT", help="One more, as AvgSA(1.0); repeat it.")
    ] = None,
    unit: Unit = None,
    dt: Step = None,
    baseline: Annotated[bool, typer.Option("--baseline", help="Correct the baseline.")] = False,
    bandpass: Annotated[str | None, typer.Option(metavar="0.1,25", help="Filter between two corners in Hz.")] = None,
    out: AlsoOut = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Measure ground-motion records."""
    with compilation_notice():
        result = fragilis.record(
            files,
            periods=parse_numbers("--periods", periods),
            damping=damping,
            measures=measure or (),
            unit=unit,
            dt=dt,
            baseline=baseline,
            bandpass=None if bandpass is None else parse_numbers("--bandpass", bandpass),
            out=out,
            plot=plot,
            force=force,
        )
    show(result, json, partial(_describe_records, plot=plot))


def spectrum(
    target: Target,
    periods: Annotated[str | None, _PERIODS] = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Tabulate a code's spectrum, or your own."""

    def describe(result: dict[str, Any]) -> None:
        table(["Period (s)", "SA (g)"], zip(result["periods"], result["sa"], strict=True))
        say_written(result["files"])

    asked = None if periods is None else parse_numbers("--periods", periods)
    show(fragilis.spectrum(target, periods=asked, plot=plot, force=force), json, describe)


def synthesize(
    target: Target,
    out: Out,
    count: Count = 11,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same records.")] = 1,
    duration: Annotated[float, typer.Option(metavar="S", help="Of each record, in s.")] = 30.0,
    scatter: Annotated[float, typer.Option(metavar="B", help="Of ln SA between records; real ones have 0.5.")] = 0.0,
    pairs: Pairs = False,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Make synthetic records that follow a target spectrum."""

    def describe(result: dict[str, Any]) -> None:
        _say_saved(result["files"], plot)
        print(f"From 0.1 to 3 s their mean spectrum is within {result['misfit']:.1%} of the target.")

    with compilation_notice():
        result = fragilis.synthesize(
            target, out, count=count, seed=seed, duration=duration, scatter=scatter, pairs=pairs, plot=plot, force=force
        )
    show(result, json, describe)


def match(
    target: Target,
    records: Records,
    out: Out,
    band: Annotated[str, typer.Option(metavar="0.1,3", help="The periods in s to match between.")] = "0.1,3",
    unit: Unit = None,
    dt: Step = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Reshape real records to follow a target spectrum."""

    def describe(result: dict[str, Any]) -> None:
        rows = zip(result["files"], result["scales"], result["misfits"], strict=True)
        table(["File", "Scaled by", "Largest misfit (%)"], [[Path(f).name, s, f"{100 * m:.1f}"] for f, s, m in rows])
        _say_saved(result["files"], plot)

    with compilation_notice():
        periods = parse_numbers("--band", band)
        result = fragilis.match(target, records, out, band=periods, unit=unit, dt=dt, plot=plot, force=force)
    show(result, json, describe)


def select(
    target: Target,
    records: Records,
    period: Annotated[float, typer.Option(metavar="T", help="The building's period in s.")],
    count: Count = 11,
    pairs: Pairs = False,
    scale_limits: Annotated[str, typer.Option(metavar="0.25,4", help="The least and greatest factor.")] = "0.25,4",
    unit: Unit = None,
    dt: Step = None,
    out: AlsoOut = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Choose and scale records by the rules of TBDY-2018."""

    def describe(result: dict[str, Any]) -> None:
        rows = zip(result["names"], result["events"], result["scales"], strict=True)
        table(["Record", "Earthquake", "Scale factor"], [[name, event, f"{scale:.4f}"] for name, event, scale in rows])
        low, high = result["mean_over_required"]
        band = f"From {0.2 * period:.3g} to {1.5 * period:.3g} s"
        print(f"{band} the mean is {low:.2f} to {high:.2f} times what is required.")
        _say_saved(result["written"], plot)

    with compilation_notice():
        result = fragilis.select(
            target,
            records,
            period=period,
            count=count,
            pairs=pairs,
            scale_limits=parse_numbers("--scale-limits", scale_limits),
            unit=unit,
            dt=dt,
            out=out,
            plot=plot,
            force=force,
        )
    show(result, json, describe)
