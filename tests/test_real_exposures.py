"""OpenQuake's sample exposures, and GEM's and ESRM20's exposures for Turkey."""

import re
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from helpers import write
from scipy.stats import lognorm
from test_against_peers import ask

import fragilis
from fragilis.portfolio.inventories.inventory import read_inventory

SHAKING = {"PGA": 0.3, "SA(0.3)": 0.7, "SA(0.6)": 0.5, "SA(1.0)": 0.3}
DEATHS = {"slight": 0, "moderate": 0, "extensive": 0.001, "complete": 0.02}  # made up


@pytest.mark.peers
def test_every_sample_that_openquake_accepts_has_its_totals(tmp_path):
    samples = ask("openquake_exposures", {"samples": None}, tmp_path)["samples"]
    accepted = {path: totals for path, totals in samples.items() if totals}
    assert (len(samples), len(accepted)) == (131, 129)
    for path, theirs in accepted.items():
        found = read_inventory(Path(path))
        ours = {name: np.nansum(values) for name, values in found.amounts.items()}
        ours |= {"rows": found.table.height, "number": found.floats("number").sum()}
        if periods := [ours[name] for name in ("day", "night", "transit") if name in ours]:
            ours["avg"] = ours.get("occupants", np.mean(periods))
        wanted = {re.sub("value-|occupants_", "", name): total for name, total in theirs.items()}
        wanted = {name: total for name, total in wanted.items() if name not in ("area", "embodied_carbon")}
        # OpenQuake keeps each value in single precision.
        assert {name: ours.get(name) for name in wanted} == pytest.approx(wanted, rel=1e-6), path


@pytest.fixture
def stock(shared):
    return shared / "data" / "stock"


def uniform(folder, places):
    places.unique().with_columns(**SHAKING).write_csv(folder / "shaking.csv")
    return folder / "shaking.csv"


def placed(stock, folder):
    """GEM's file names provinces alone. Each gets a made-up place, and the file's own text is kept."""
    table = pl.read_csv(stock / "exposure" / "gem_Exposure_Res_Turkey_Adm1.csv", infer_schema=False)
    table = table.with_columns(LONGITUDE=26 + pl.col("ID_1").rank("dense") / 5, LATITUDE=39.0)
    table.write_csv(folder / "gem.csv")
    return folder / "gem.csv"


def test_gems_exposure_asks_for_places(stock, tmp_path):
    with pytest.raises(fragilis.InputError, match="have no place"):
        read_inventory(stock / "exposure" / "gem_Exposure_Res_Turkey_Adm1.csv")


def test_gems_exposure_gives_losses_by_gems_curves(stock, tmp_path):
    table, curves = pl.read_csv(path := placed(stock, tmp_path)), stock / "published-curves"
    files = {
        "vulnerability": curves / "gem2023_vulnerability_structural.xml",
        "mapping": curves / "gem2023_taxonomy_mapping_Turkey.csv",
    }
    results = fragilis.portfolio(path, shaking=uniform(tmp_path, table["LONGITUDE", "LATITUDE"]), **files)
    pattern = r'Function id="(.*?)".*?imt="(.*?)" *>(.*?)</imls>.*?<meanLRs>(.*?)<'
    ratios = {
        name: np.interp(SHAKING[imt], np.array(levels.split(), float), np.array(means.split(), float))
        for name, imt, levels, means in re.findall(pattern, files["vulnerability"].read_text("utf-8"), re.DOTALL)
    }
    rows = table.join(pl.read_csv(files["mapping"]), left_on="TAXONOMY", right_on="taxonomy")
    loss = (rows["COST_STRUCTURAL_USD"] * rows["weight"] * rows["conversion"].replace_strict(ratios)).sum()
    assert (results["assessed"], results["currency"]) == (table["BUILDINGS"].sum(), "USD")
    assert results["loss"] == pytest.approx(loss, rel=1e-6)
    assert [warning[:55] for warning in results["warnings"]] == [
        "The loss leaves out the costs nonstructural, contents: "
    ]


@pytest.mark.parametrize(("source", "currency"), [("gem", "USD"), ("esrm20", "EUR")])
def test_turkeys_exposures_give_losses_and_deaths(source, currency, stock, tmp_path):
    """The mapping is crude, and serves only to reach the curves."""
    own = stock / "exposure" / "esrm20_v0.9_Exposure_Model_Turkey_Res.csv"
    table = pl.read_csv(path := placed(stock, tmp_path) if source == "gem" else own, infer_schema_length=None)
    masonry = pl.col("TAXONOMY").str.starts_with("MUR")
    table = table.with_columns(
        risk_id=pl.when(masonry).then(pl.lit("MUR_LWAL-DNO_H2")).otherwise(pl.lit("CR_LFINF-DUL_H4"))
    )
    table["TAXONOMY", "risk_id"].unique().write_csv(tmp_path / "mapping.csv")
    curves = stock / "published-curves" / "gem_martins_silva_lognormal.csv"
    rates = "".join(f"[states.{s}]\ndeaths = {d}\nrepair = {d}\ncontents = {d}\n" for s, d in DEATHS.items())
    results = fragilis.portfolio(
        path,
        shaking=uniform(tmp_path, table["LONGITUDE", "LATITUDE"]),
        fragility=curves,
        mapping=tmp_path / "mapping.csv",
        consequences=write(tmp_path / "rates.toml", rates),
        time="night",
    )
    shares = {}
    for (name,), states in (
        pl.read_csv(curves).filter(pl.col("taxonomy").is_in([*table["risk_id"].unique()])).group_by("taxonomy")
    ):
        reached = lognorm.cdf(SHAKING[states["imt"][0]], states["beta"], scale=states["median_g"])
        shares[name] = reached @ np.diff([0, *DEATHS.values()])
    share = table["risk_id"].replace_strict(shares)
    assert (results["assessed"], results["currency"]) == (pytest.approx(table["BUILDINGS"].sum()), currency)
    assert results["deaths"] == pytest.approx((share * table["OCCUPANTS_PER_ASSET_NIGHT"]).sum(), rel=1e-6)
    # The three costs add up to the file's own total, but for its rounding.
    assert results["loss"] == pytest.approx((share * table[f"TOTAL_REPL_COST_{currency}"]).sum(), rel=1e-4)
    assert not any("column" in warning for warning in results["warnings"])
