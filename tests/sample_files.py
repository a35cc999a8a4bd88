"""A small sound file for every reader, and the call that takes it as far as the long work."""

import json
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
from containers import archive, old_excel, opendocument, parquet, workbook
from helpers import ROOT, G, at2, noise, write
from portfolios import FRAGILITY, INVENTORY, SHAKING, box, collection
from simulated import FRAME

import fragilis
from fragilis.api.examples import FOLDER
from fragilis.assembly.building import read_any
from fragilis.fragility.masonry.table import SHIPPED
from fragilis.motions.library import Library
from fragilis.portfolio.inventories.survey import RULES
from fragilis.study.inputs import read_study


@dataclass(frozen=True)
class Sample:
    content: str | bytes
    read: Callable[[Path], dict]

    @property
    def data(self):
        return self.content.encode() if isinstance(self.content, str) else self.content


def example(name):
    return (FOLDER / name).read_text(encoding="utf-8")


def manual(page, name):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"^```\w+ file={re.escape(name)}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1]


def table(header, *columns):
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


# Buildings and studies


def building(path):
    built = read_any(path)
    return {"name": built.name, "periods": built.periods, "weight": built.weight, "warnings": built.warnings}


def design(path):
    return fragilis.design(path, path.with_name("designed.toml"), force=True)


def study(path):
    found = read_study(path)
    return {
        "keys": found.keys.model_dump(),
        "intensities": list(found.unscaled.values()),
        "periods": [found.building.period, *(option.building.period for option in found.retrofits)],
        "warnings": found.warnings,
    }


STUDY = """building = "portal.toml"

[records]
{records}

[analysis]
method = ["stripes", "cloud"]
weights = [0.6, 0.4]
intensity = "PGA"
other_intensities = ["SA(T1)"]
levels = [0.1, 0.25, 0.5]
scales = [1, 2]
substeps = 1

[damage]
measure = "drift"
limits = {{ slight = 0.005, moderate = 0.01, extensive = 0.02, complete = 0.04 }}
collapse_drift = 0.10

[uncertainty]
modelling_beta = 0.3

[hazard]
curve = "site.csv"
years = 50
site = "Şişli"
"""
FILES = STUDY.format(records='files = ["east.AT2", "north.AT2"]')
SAMPLE = """
[sample]
name = "Portals"
count = 2
seed = 3

[sample.vary]
storeys = { choice = [1, 2] }
bays_x = { between = [5.0, 7.0] }
floors.mass = { beta = 0.1 }
sections.column.yield_moment = { median = 50, beta = 0.25, between = [30, 80] }
"""
OPTIONS = """
[consequences]
currency = "TL"
replacement = 9_000_000
occupants = 10
states.moderate = { repair = 0.15, days = 30 }

[decision]
discount = 0.04

[[options]]
name = "Dampers"
cost = 500_000
dampers = [{ bay = 1, target_damping = 0.15 }]

[[options]]
name = "Another frame"
cost = 800_000
building = "portal.toml"
limits = { slight = 0.006, moderate = 0.012, extensive = 0.03, complete = 0.05 }
"""
PORTFOLIO = """[portfolio]
name = "Şişli"
inventory = "town.csv"
shaking = "field.csv"
fragility = "classes.csv"
distance = 2.5
districts = "wards.json"
by = ["ilçe"]
time = "night"
threshold = 0.7
formats = ["csv"]
"""
BUILDINGS = {
    "frame.toml": Sample(manual("building-file.md", "office.toml"), building),
    "fibre-frame.toml": Sample(manual("building-file.md", "block.toml"), building),
    "degrading-frame.toml": Sample(manual("sections.md", "degrading.toml"), building),
    "damped-frame.toml": Sample(manual("retrofit.md", "damped.toml"), building),
    "masonry.toml": Sample(example("masonry-house/house.toml"), building),
    "specification.toml": Sample(manual("design.md", "spec.toml"), design),
    "study.toml": Sample(FILES, study),
    "study-synthetic.toml": Sample(
        STUDY.format(
            records='synthetic = { target = "ec8:ag=0.3,site=C", count = 2, seed = 1, duration = 10, scatter = 0.5 }'
        ),
        study,
    ),
    "study-selected.toml": Sample(
        STUDY.format(
            records='files = "*th.AT2"\nunit = "g"\ndt = 0.01\nbaseline = true\nbandpass = [0.2, 20]\n'
            'select = { target = "ec8:ag=0.1,site=A", count = 2, period = 0.5, scale_limits = [0.1, 10] }'
        ),
        study,
    ),
    "study-matched.toml": Sample(
        STUDY.format(records='files = "east.AT2"\nmatch = { target = "ec8:ag=0.1,site=A", band = [0.2, 0.4] }'), study
    ),
    "study-sample.toml": Sample(FILES + SAMPLE, study),
    "study-options.toml": Sample(FILES + OPTIONS, study),
    "study-portfolio.toml": Sample(PORTFOLIO, fragilis.run),
}


# Records. Each agency's file holds the fields that its reader looks for, and the same synthetic motion.

MOTION = noise(seconds=0.4)
GAL = (100 * G * MOTION.acceleration).round(3)
PEAK = np.abs(GAL).max()
TIMES = (0.01 * np.arange(GAL.size)).round(2)


def record(path, **given):
    found = fragilis.read(path, **given)
    components = [{"dt": r.dt, "vertical": r.vertical, "values": r.acceleration.tolist()} for r in found]
    return {"components": components, "warnings": [warning for r in found for warning in r.warnings]}


def pairs(path):
    library = Library()
    motions = library.motions(path.parent, [path.name], paired=True)
    return {"pairs": [[r.name for r in motion.components] for motion in motions], "warnings": library.warnings}


def fixed(values, form, across):
    cells = [format(value, form) for value in values]
    return "".join("".join(cells[i : i + across]) + "\n" for i in range(0, len(cells), across))


def placed(count, empty, values):
    return [values.get(i, empty) for i in range(count)]


DYNA = f"""EVENT_NAME: Düzce
EVENT_DATE_YYYYMMDD: 20000101
NETWORK: XX
STATION_CODE: 0001
SAMPLING_INTERVAL_S: 0.010000
NDATA: 40
STREAM: HNE
UNITS: cm/s^2
PGA_CM/S^2: {PEAK}
DATA_TYPE: ACCELERATION
{fixed(GAL, ".6f", 1)}"""
AFAD = f"""STRONG GROUND MOTION RECORDS OF TURKIYE
EARTHQUAKE DATE : 01/01/2000
STATION ID : 0001
NUMBER OF DATA : 40
SAMPLING INTERVAL (sec) : 0.01
RAW PGA VALUES (gal) : (N-S) {PEAK} (E-W) {PEAK} (U-D) {PEAK}
      N-S      E-W      U-D
{fixed(np.c_[GAL, -GAL, GAL[::-1]].ravel(), "12.3f", 3)}"""
ITACA = f"""Event Date & Time : 2000/01/01 00:00:00
Station Code / Name : XXX
Orientation : NS
Time Increment (s) : 0.01
Number of Data : 40
PGA (cm/s/s) : {PEAK}
Acceleration time series in cm/s/s
{fixed(GAL, "14.6E", 5)}"""
KNET = f"""Origin Time       2000/01/01 00:00:00
Station Code      XXX001
Sampling Freq(Hz) 100Hz
Duration Time(s)  0.4
Dir.              E-W
Scale Factor      2000(gal)/2000000
Max. Acc. (gal)   {np.abs(GAL - GAL.mean()).max():.3f}
Memo.
{fixed(1000 * GAL, "9.0f", 8)}"""
CSMIP = f"""Corrected accelerogram   00000-X0000-00000.00   Chan  1:  90 Deg

Synthetic earthquake

Station No. 00000

Nowhere
Peak acceleration = {PEAK} cm/sec/sec
    40 points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.3)
{fixed(GAL, "10.3f", 8)}/&  ----------  End of data for channel  1
"""
COSMOS = f"""Corrected acceleration   (Format v01.20 with  3 text lines)
Synthetic earthquake
Statn No: 0  Code:XX-0001
 100 Integer-header values follow on  10 lines, Format= (10I8)
{fixed(placed(100, -999, {53: 90}), "8d", 10)} 100 Real-header values follow on  20 lines, Format= (5F15.6)
{fixed(placed(100, -999, {61: 10, 63: PEAK}), "15.6f", 5)}      40 acceleration pts, approx 1 secs, units=cm/sec2(04), Format=(8F10.3)
{fixed(GAL, "10.3f", 8)}End-of-data for Chan 1
"""
SMC = f"""2 CORRECTED ACCELEROGRAM
*
XXX
2000 01 01 Synthetic earthquake
*
station = Nowhere component= 90
epicentral dist = 10.0 pk acc = {PEAK}
*
*
*
*
{fixed(placed(48, -32768, {12: 90, 15: 1, 16: 40}), "10d", 8)}{fixed(placed(50, 1.7e38, {1: 100}), "15.7E", 5)}| A comment
{fixed(GAL, "10.3f", 8)}"""
GEONET = (
    "Corrected accelerogram 20000101_000000_XXXX\nSite XXXX\n"
    + "-\n" * 5
    + "Synthetic earthquake\n-\nNumber of points 40\n"
    f"Corrected data at 0.010 sec intervals\n-\nComponent N90E\nAcceleration:  peak {10 * PEAK:.1f} mm/s/s\n"
    + "-\n" * 12
    + 3 * fixed(10 * GAL, "8.1f", 10)
)
TIMED = table("Time (s),Acceleration (cm/s2)", TIMES, GAL)
AGENCIES = {
    "peer.AT2": at2(MOTION),
    "dyna.asc": DYNA,
    "afad.txt": AFAD,
    "itaca.acc": ITACA,
    "knet.EW": KNET,
    "csmip.V2": CSMIP,
    "cosmos.V2c": COSMOS,
    "usgs.smc": SMC,
    "geonet.V2A": GEONET,
}
SAC = (
    np.array(placed(70, -12345, {0: 0.01, 5: 0, 6: 0.39}), "<f4").tobytes()
    + np.array(placed(40, -12345, {6: 6, 9: 40, 15: 1, 16: 8, 35: 1}), "<i4").tobytes()
    + b"".join(placed(24, b"-12345  ", {0: b"0001    ", 20: b"HNE     "}))
    + GAL.astype("<f4").tobytes()
)
MINISEED = (
    b"000001D 0001   HNEXX"
    + struct.pack(">HHBBBxHHhhBBBBiHH", 2000, 1, 0, 0, 0, 0, 40, 100, 1, 0, 0, 0, 1, 0, 96, 48)
    + struct.pack(">HHBBBx", 1000, 0, 4, 1, 8).ljust(48, b"\0")
    + GAL.astype(">f4").tobytes()
)
TARGET = "period,sa\n0,0.4\n0.1,1.0\n0.5,1.0\n1.0,0.5\n2.0,0.25\n4.0,0.125\n"
RECORDS = {
    **{name: Sample(text, record) for name, text in AGENCIES.items()},
    "record.csv": Sample(TIMED, record),
    "record.xlsx": Sample(workbook(TIMED), record),
    "components.csv": Sample(table("Zaman (s),K-G (gal),D-B (gal),Düşey (gal)", TIMES, GAL, -GAL, GAL[::-1]), record),
    "column.txt": Sample("Units: cm/s2\ndt = 0.01\nNPTS = 40\n" + fixed(GAL, ".3f", 1), record),
    "wrapped.txt": Sample(fixed(GAL, "10.3f", 5), lambda path: record(path, unit="gal", dt=0.01)),
    "download.zip": Sample(archive({"a/east.AT2": at2(MOTION), "a/north.asc": DYNA}), record),
    "trace.sac": Sample(SAC, lambda path: record(path, unit="gal")),
    "trace.mseed": Sample(MINISEED, lambda path: record(path, unit="gal")),
    "pairs.csv": Sample("x,y\neast.AT2,north.AT2\nnorth.AT2,south.AT2\nsouth.AT2,east.AT2\n", pairs),
    "target.csv": Sample(TARGET, lambda path: fragilis.spectrum(path, periods=[0.05, 0.7, 3.0])),
}


# Tables to fit

IM = [0.12, 0.21, 0.33, 0.38, 0.47, 0.55, 0.64, 0.72, 0.86, 0.95, 1.15, 1.4]
DRIFT = [0.003, 0.0038, 0.009, 0.0065, 0.013, 0.011, 0.019, 0.016, 0.031, 0.022, 0.045, 0.05]


def demands(path):
    return fragilis.fit(path, limits=[0.01, 0.02], imt="PGA")


FITS = {
    "stripes.csv": Sample(
        "im,analyses,exceedances\n0.2,40,1\n0.4,40,6\n0.6,40,17\n0.9,40,28\n1.3,40,37\n", fragilis.fit
    ),
    "capacities.csv": Sample(
        table("capacity,censored,class", IM, [0] * 10 + [1, 1], ["Çerçeve", "Yığma"] * 6), fragilis.fit
    ),
    "cloud.csv": Sample(table("im,edp,collapsed", IM, DRIFT, [0] * 8 + [1, 0, 1, 1]), demands),
    "ida.csv": Sample(table("record,im,edp", ["Düzce", "Erzincan", "Van"] * 4, IM, DRIFT), demands),
    "observed.csv": Sample(
        table(
            "im,damage_state,number",
            IM,
            [0, 0, 1, 0, 1, 2, 0, 1, 2, 1, 2, 2],
            [90, 70, 8, 40, 25, 4, 9, 30, 12, 10, 21, 1250],
        ),
        fragilis.fit,
    ),
}


# Fragility, hazard and consequences

CURVES = "".join(FRAGILITY.splitlines(keepends=True)[:5])
HAZARD = "imt,im,annual_rate\nPGA,0.05,0.05\nPGA,0.2,0.004\nPGA,0.5,0.0004\nPGA,1.5,0.00001\n"
PERIODS = [["im", "return_period"], [0.1, 43], [0.15, 72], [0.4, 475], [0.75, 2475]]
NRML = """<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<fragilityModel id="f" assetCategory="buildings" lossCategory="structural">
<description>Yığma</description>
<limitStates>moderate complete</limitStates>
<fragilityFunction id="brick" format="continuous" shape="logncdf">
<imls imt="PGA" minIML="0.01" maxIML="5.0" noDamageLimit="0.02"/>
<params ls="moderate" mean="0.3" stddev="0.2"/>
<params ls="complete" mean="0.9" stddev="0.6"/>
</fragilityFunction>
<fragilityFunction id="frame" format="discrete">
<imls imt="PGA" noDamageLimit="0.05">0.1 0.4 1.0 2.0</imls>
<poes ls="moderate">0.02 0.4 0.9 1.0</poes>
<poes ls="complete">0.0 0.05 0.4 0.9</poes>
</fragilityFunction>
</fragilityModel>
</nrml>
"""
VULNERABILITY = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<vulnerabilityModel id="v" assetCategory="buildings" lossCategory="structural">
<description>Yığma</description>
<vulnerabilityFunction id="brick" dist="BT">
<imls imt="PGA">0.1 0.4 1.0 2.0</imls>
<meanLRs>0.01 0.2 0.7 0.95</meanLRs>
<covLRs>1.5 0.8 0.3 0.1</covLRs>
</vulnerabilityFunction>
</vulnerabilityModel>
</nrml>
"""
PELICUN = """ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1,LS2-Family,LS2-Theta_0,LS2-Theta_1,LS2-DamageStateWeights
brick,0,Peak Ground Acceleration,g,0,1,lognormal,0.2,0.6,lognormal,0.7,0.6,0.9 | 0.1
frame,0,Peak Ground Acceleration,mps2,0,1,lognormal,3.5,0.55,lognormal,12.5,0.55,
stone,0,Peak Ground Acceleration,g,0,1,lognormal,0.15,0.7,,,,
"""
STATES = [
    {"name": "moderate", "median": 0.2, "beta": 0.5, "median_interval": [0.17, 0.24], "beta_interval": [0.4, 0.65]},
    {"name": "collapse", "median": 0.8, "beta": 0.5, "median_interval": [0.65, 0.95], "beta_interval": [0.4, 0.65]},
]
RESULTS = {
    "format_version": 1,
    "building": {"name": "Şişli"},
    "fragility": {"imt": "PGA", "unit": "g", "states": STATES},
}
FITTED = {"imt": "PGA", "added_beta": 0.0, "states": [{"class": "brick"} | state for state in STATES], "warnings": []}
CURVES_OF_SITES = """#,,,,,,"generated_by='a test', investigation_time=50.0, imt='PGA'"
lon,lat,depth,poe-0.0500000,poe-0.2000000,poe-0.5000000,poe-1.5000000
29.00000,41.00000,0.00000,9.100000E-01,1.800000E-01,2.000000E-02,5.000000E-04
29.05000,41.00000,0.00000,9.500000E-01,2.500000E-01,3.000000E-02,8.000000E-04
29.10000,41.00000,0.00000,8.000000E-01,1.200000E-01,1.000000E-02,2.000000E-04
"""
MAP = """name,lon,lat,Ss-DD1,Ss-DD2,Ss-DD3,Ss-DD4,S1-DD1,S1-DD2,S1-DD3,S1-DD4
Şişli,29.0,41.0,2.2,1.2,0.46,0.29,0.64,0.35,0.13,0.08
Moda,29.1,41.0,2.4,1.3,0.5,0.31,0.7,0.38,0.14,0.09
Tuzla,29.3,40.8,2.6,1.5,0.6,0.35,0.75,0.41,0.16,0.1
"""
RATIOS = """risk_id,consequence,loss_type,slight,moderate,extensive,complete
brick,losses,structural,0.05,0.25,0.6,1.0
frame,losses,structural,0.04,0.2,0.5,1.0
brick,fatalities,occupants,0,0,0.001,0.02
"""
COSTS = """currency = "TL"
replacement = 9_000_000
contents = 1_500_000
relocation_per_day = 2000
occupants = 30
value_of_life = 20_000_000
collapse_share = 0.15

[states.moderate]
repair = 0.15
days = 30
"""


def fragility(path):
    classes = fragilis.convert(path, at=[0.1, 0.5])
    name = classes["classes"][0]["name"]
    return classes | {"risk": fragilis.risk(path, path.with_name("site.csv"), building_class=name)["states"]}


def hazard(**given):
    return lambda path: fragilis.risk(path.with_name("brick.csv"), path, **given)


def consequences(path):
    return fragilis.risk(path.with_name("brick.csv"), path.with_name("site.csv"), consequences=path, value=9e6)


def one_class():
    whole = json.loads(SHIPPED.read_text(encoding="utf-8"))
    return json.dumps(whole | {"records": ["a"], "classes": {"M2111": whole["classes"]["M2111"]}}, indent=1)


RISKS = {
    "fragility.csv": Sample(FRAGILITY.replace("frame", "Çerçeve"), fragility),
    "fragility.xlsx": Sample(workbook(FRAGILITY), fragility),
    "nrml.xml": Sample(NRML, fragility),
    "pelicun.csv": Sample(PELICUN, fragility),
    "results.json": Sample(json.dumps(RESULTS, indent=1, ensure_ascii=False), fragility),
    "fitted.json": Sample(json.dumps(FITTED, indent=1), fragility),
    "vulnerability.xml": Sample(VULNERABILITY, lambda path: fragilis.risk(path, path.with_name("site.csv"))),
    "rates.csv": Sample(HAZARD, hazard()),
    "periods.ods": Sample(opendocument(PERIODS), hazard()),
    "periods.xls": Sample(old_excel(PERIODS), hazard()),
    "periods.csv": Sample("im,return_period\n0.1,43\n0.15,72\n0.4,475\n0.75,2475\n", hazard()),
    "probabilities.csv": Sample("im,probability,years\n0.1,0.68,50\n0.15,0.5,50\n0.4,0.1,50\n0.75,0.02,50\n", hazard()),
    "openquake.csv": Sample(CURVES_OF_SITES, hazard(site="29.05,41")),
    "levels.csv": Sample(example("retrofit/map.csv"), hazard(soil="ZD")),
    "map.csv": Sample(MAP, hazard(soil="ZD", site="Şişli")),
    "ratios.csv": Sample(RATIOS, consequences),
    "costs.toml": Sample(COSTS, consequences),
    "population.csv": Sample(
        "class,number,unit_type,floor\nM1111,120,solid_brick,concrete\nM2322,1450,adobe,timber\nM3422,35,stone,concrete\n",
        lambda path: fragilis.masonry(path, pga=0.3),
    ),
    "masonry-classes.json": Sample(one_class(), lambda path: fragilis.masonry("M2111", pga=0.3, table=path)),
}


# Portfolios

FIELDS = "event_id,site_id,gmv_PGA,gmv_SA(0.3)\n0,1,0.55,1.3\n0,0,0.25,0.6\n"
SITES = "site_id,lon,lat\n1,29.05,41\n0,29,41\n"
GRID = """<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<grid_specification nlon="2" nlat="1"/>
<grid_field index="3" name="STDPGA" units="pctg"/><grid_field index="1" name="LON" units="dd"/>
<grid_field index="2" name="LAT" units="dd"/><grid_field index="4" name="PSA03" units="%g"/>
<grid_field index="5" name="PGA" units="pctg"/>
<grid_data>
29.00 41 0.5 60 25
29.05 41 0.5 130 55
</grid_data></shakemap_grid>
"""
EXPOSURE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel id="e" category="buildings">
<conversions><area type="per_asset" unit="SQM"/><costTypes><costType name="structural" type="per_area" unit="TL"/>
<costType name="contents" type="per_asset" unit="TL"/></costTypes></conversions>
<assets>{}</assets></exposureModel></nrml>
"""
ASSET = """<asset id="a" taxonomy="brick" number="3" area="100"><location lon="29" lat="41"/><tags ward="Moda"/>
<costs><cost type="structural" value="7"/><cost type="contents" value="50"/></costs>
<occupancies><occupancy occupants="9" period="night"/></occupancies></asset>"""
FEATURES = [
    ({k: v for k, v in row.items() if k[0] != "l"}, "Point", [float(row["lon"]), float(row["lat"])])
    for row in pl.read_csv(INVENTORY.encode(), infer_schema=False).iter_rows(named=True)
]
DISTRICTS = collection(
    ({"name": "Moda"}, "Polygon", [box(28, 40, 29.02, 42)]), ({"name": "Şişli"}, "Polygon", [box(29.02, 40, 30, 42)])
)
SURVEY = """id,lon,lat,storeys,material,quality,plan,adjacency,openings,floor
1,29.0011,41.0005,1,block,fair,regular,detached,regular,RC
2,29.0492,41.0012,3,harman tuğlası,kötü,irregular,detached,regular,RC
3,29.0523,40.9984,2,hollow brick,good,regular,detached,irregular,timber
"""


def portfolio(key, **others):
    def read(path):
        names = {"inventory": "town.csv", "shaking": "field.csv", "fragility": "classes.csv"} | others
        files = {option: path.with_name(name) for option, name in names.items() if name}
        return fragilis.portfolio(**files | {key: path})

    return read


PORTFOLIOS = {
    "inventory.csv": Sample(INVENTORY, portfolio("inventory")),
    "inventory.xlsx": Sample(workbook(INVENTORY), portfolio("inventory")),
    "inventory.parquet": Sample(parquet(INVENTORY), portfolio("inventory")),
    "inventory.geojson": Sample(collection(*FEATURES), portfolio("inventory")),
    "exposure.xml": Sample(EXPOSURE.format(ASSET), portfolio("inventory")),
    "mapping.csv": Sample(
        "taxonomy,risk_id,weight\nbrick,brick,0.75\nbrick,frame,0.25\nframe,frame,1\n", portfolio("mapping")
    ),
    "survey.csv": Sample(SURVEY, portfolio("inventory", fragility=None)),
    "rules.csv": Sample(RULES.read_text(encoding="utf-8"), portfolio("rules", inventory="street.csv", fragility=None)),
    "shaking.csv": Sample(SHAKING + "29.10,41.00,0.35,0.8\n", portfolio("shaking")),
    "shakemap.xml": Sample(GRID, portfolio("shaking")),
    "fields.csv": Sample(FIELDS + "1,0,0.1,0.2\n1,1,0.3,0.7\n", portfolio("shaking", sites="places.csv")),
    "sites.csv": Sample(SITES + "2,29.1,41\n", portfolio("sites", shaking="events.csv")),
    "hazard-map.csv": Sample(CURVES_OF_SITES, portfolio("shaking")),
    "districts.geojson": Sample(DISTRICTS, portfolio("districts")),
}

SAMPLES = BUILDINGS | RECORDS | FITS | RISKS | PORTFOLIOS


@cache
def _companions():
    records = {f"{name}.AT2": at2(noise(seed, seconds=4)) for seed, name in enumerate(("east", "north", "south"))}
    return records | {
        "portal.toml": FRAME,
        "site.csv": HAZARD,
        "brick.csv": CURVES,
        "classes.csv": FRAGILITY,
        "town.csv": INVENTORY,
        "street.csv": SURVEY,
        "field.csv": SHAKING,
        "events.csv": FIELDS,
        "places.csv": SITES,
        "wards.json": DISTRICTS,
    }


def furnish(folder):
    """Write the files that the samples name or are read beside."""
    for name, text in _companions().items():
        write(folder / name, text)
    return folder
