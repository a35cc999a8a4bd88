"""Whole studies, run again into the same folder."""

import json
import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from helpers import ROOT, at2, command, edit, noise, write
from hypothesis import given
from hypothesis import strategies as st
from searches import LOCAL, assert_same, search, suite_of

import fragilis
from fragilis import InputError
from fragilis.study.storage import identity, outdated
from fragilis.study.storage.store import Store
from fragilis.study.workers.scheduler import Scheduler, side_by_side

FEW = 'records.synthetic = { target = "tsc2007:zone=1,site=Z3", count = 6, duration = 10, scatter = 0.5 }'
STRIPES = ('analysis.method = "stripes"', "analysis.levels = [0.2, 0.5, 1.0]", 'hazard.curve = "hazard.csv"')


def digits(out):
    """All that a run wrote, but for the count of what it reused."""
    results = json.loads((out / "results.json").read_bytes())
    del results["analyses"]["reused"]
    return results, *((out / name).read_bytes() for name in ("analyses.csv", "fragility.csv", "report.html"))


def test_each_change_runs_only_what_it_must(small_study, tmp_path):
    for seed in range(1, 5):
        write(tmp_path / "records" / f"{seed}.AT2", at2(noise(seed, seconds=3)))
    study, out = small_study(*STRIPES, records='records.files = "records"'), tmp_path / "out"

    def computed():
        counts = fragilis.run(study, out)["analyses"]
        fragilis.run(study, tmp_path / "fresh")
        assert digits(out) == digits(tmp_path / "fresh")
        shutil.rmtree(tmp_path / "fresh")
        return counts["total"] - counts["reused"]

    assert (computed(), computed()) == (12, 0)
    edit(tmp_path / "hazard.csv", "3.16e-7", "1e-6")
    assert computed() == 0
    edit(study, "1.0]", "1.0, 1.5]")
    assert computed() == 4
    write(tmp_path / "records" / "0.AT2", at2(noise(9, seconds=3)))
    assert computed() == 4
    write(tmp_path / "records" / "2.AT2", at2(noise(8, seconds=3)))
    assert computed() == 4
    edit(tmp_path / "frame.toml", "bays_x = [", "bays_x = [4.0, ")
    assert computed() == 20


OPTION = """consequences = { currency = "TL", replacement = 1e6, occupants = 10 }
options = [{ name = "Dampers", cost = 1e4, dampers = [{ bay = 1, coefficient = 100.0 }] }]"""


def test_other_costs_run_nothing_for_a_building_or_its_options(small_study, tmp_path, monkeypatch):
    states = "damage.limits = { slight = 0.005, moderate = 0.01, extensive = 0.02, complete = 0.05 }"
    study = small_study('hazard.curve = "hazard.csv"', OPTION, records=FEW, limits=states)
    first = fragilis.run(study, tmp_path / "out")
    edit(study, "1e6", "2e6")
    monkeypatch.setattr("fragilis.study.workers.scheduler.run_jobs", None)
    again = fragilis.run(study, tmp_path / "out")
    assert again["decision"] != first["decision"]
    assert again["analyses"] == first["analyses"] | {"reused": first["analyses"]["total"]}


def test_the_command_resumes_with_no_flag_and_says_so(small_study, tmp_path):
    arguments = ("run", small_study(*STRIPES, records=FEW), "--out", tmp_path / "out")
    assert "reused" not in command(*arguments)[1]
    assert "of them were reused" in command(*arguments)[1]
    with closing(Store(tmp_path / "out" / "store.sqlite")):
        code, _, err = command(*arguments, "--force")
    assert (code, "busy" in err) == (2, True)
    write(tmp_path / "out" / "store.sqlite", "no database " * 50)
    assert command(*arguments)[0] == 2
    assert "store.old1.sqlite" in json.loads(command(*arguments, "--force", "--json")[1])["warnings"][-1]


def store_warnings(study, out):
    return [warning for warning in fragilis.run(study, out)["warnings"] if "store.sqlite" in warning]


def install_another(monkeypatch, name="another"):
    monkeypatch.setattr(outdated, "_installation", lambda: name)


def test_other_numerics_are_told_once_and_their_analyses_kept(small_study, tmp_path, monkeypatch):
    study, out = small_study(*STRIPES, records=FEW), tmp_path / "out"
    assert store_warnings(study, out) == []
    with monkeypatch.context() as patch:
        for module in (identity, outdated):
            patch.setattr(module, "NUMERICS", module.NUMERICS + 1)
        (said,) = store_warnings(study, out)
        assert "18 analyses that cannot be reused, since the version" in said
        assert store_warnings(study, out) == []
    assert stored(out, tmp_path / "copy") == 36
    assert fragilis.run(study, out)["analyses"]["reused"] == 18


def test_the_first_releases_analyses_are_counted_and_kept(tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "e71e5c3" / "study", tmp_path / "study")
    (said,) = store_warnings(tmp_path / "study" / "study.toml", tmp_path / "study" / "out")
    assert "262 analyses that cannot be reused" in said


def test_a_new_version_that_models_a_building_differently_is_told_once(small_study, tmp_path, monkeypatch):
    study, out = small_study(*STRIPES, records=FEW), tmp_path / "out"
    fragilis.run(study, out)
    install_another(monkeypatch)
    monkeypatch.setattr("fragilis.analysis.history.TAIL_PERIODS", 4)
    (said,) = store_warnings(study, out)
    assert "18 analyses that could not be reused. Another machine, or another version" in said
    assert store_warnings(study, out) == []


def test_the_users_own_changes_draw_no_warning_even_in_a_new_version(small_study, tmp_path, monkeypatch):
    study, out = small_study(*STRIPES, records=FEW), tmp_path / "out"
    fragilis.run(study, out)
    edit(tmp_path / "frame.toml", "bays_x = [", "bays_x = [4.0, ")
    assert store_warnings(study, out) == []
    for number, change in enumerate([("1.0]", "1.0, 1.5]"), ("count = 6", "count = 7")]):
        install_another(monkeypatch, f"version {number}")
        edit(study, *change)
        assert store_warnings(study, out) == []


def test_bad_input_leaves_no_folder(small_study, tmp_path):
    assert command("run", small_study("analysis.methd = 1"), "--out", tmp_path / "out")[0] == 2
    assert command("run", small_study(), "--out", tmp_path / "out", "--scheduler", "")[0] == 2
    assert not (tmp_path / "out").exists()


SAMPLE = ("sample = { count = 8, vary.floors.mass = { beta = 0.2 } }", *STRIPES)


def test_buildings_side_by_side_change_no_digit(small_study, tmp_path):
    study, heard = small_study(*SAMPLE, records=FEW), []
    fragilis.run(study, tmp_path / "one", workers=1)
    total = fragilis.run(study, tmp_path / "two", workers=2, progress=lambda *now: heard.append(now))["analyses"][
        "total"
    ]
    assert digits(tmp_path / "one") == digits(tmp_path / "two")
    shares, counts = zip(*heard, strict=True)
    assert (list(shares), shares[-1], counts) == (sorted(shares), pytest.approx(1), tuple(range(1, total + 1)))


@given(st.integers(1, 256), st.integers(1, 1000))
def test_buildings_side_by_side_use_most_workers_and_no_more(workers, buildings):
    count = Scheduler(workers).buildings_at_once(buildings)
    assert 1 <= count <= buildings
    assert workers / 2 < count * (workers // count) <= workers


def test_a_fault_in_one_building_stops_the_others():
    scheduler, suite, begun = Scheduler(2), suite_of(), []

    def work(number):
        begun.append(number)
        if number == 1:
            raise InputError("the second building")
        scheduler(suite.shaker, [suite.job(0, 1.0)], lambda outcome: [outcome.job])  # has no end

    with pytest.raises(InputError, match="second"), side_by_side(scheduler, work, range(100)) as results:
        list(results)
    assert len(begun) <= 3
    assert_same(search(scheduler, suite), search(LOCAL, suite))


DOOMED = """import os, signal, sys, threading, time, fragilis
study, out, workers, count, delay = sys.argv[1:]
kill = threading.Timer(float(delay), os.kill, (os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM)))
def hear(share, heard):
    print(heard, flush=True)
    if heard == int(count):
        kill.start()
fragilis.run(study, out, workers=int(workers), progress=hear)
kill.join()"""


def stored(out, scratch):
    """Counted in a copy, which leaves the recovery of the folder itself to the next run."""
    shutil.copytree(out, scratch)
    with closing(sqlite3.connect(scratch / "store.sqlite")) as database:
        return database.execute("SELECT count(*) FROM analyses").fetchone()[0]


@pytest.mark.parametrize("kills", [1, pytest.param(20, marks=pytest.mark.slow)])
def test_a_study_killed_at_random_gives_the_digits_of_an_unbroken_one(small_study, tmp_path, kills):
    study, out, chance = small_study('hazard.curve = "hazard.csv"'), tmp_path / "out", random.Random(kills)
    total = fragilis.run(study, tmp_path / "unbroken", workers=2)["analyses"]["total"]
    moments = [(count, chance.uniform(0, 0.003)) for count in sorted(chance.sample(range(1, total), kills))]
    if kills > 1:  # the last ones fall while curves are fitted and files are written
        moments[-3:] = [(total, chance.uniform(0, 0.3)) for _ in range(3)]
    kept = [0]
    for number, (count, delay) in enumerate(moments):
        arguments = map(str, [study, out, 1 + number % 3, count, delay])
        ended = subprocess.run([sys.executable, "-c", DOOMED, *arguments], capture_output=True, text=True)
        assert (ended.returncode != 0, ended.stderr) == (True, "")
        kept.append(stored(out, tmp_path / f"copy-{number}"))
        assert kept[-1] >= max(kept[-2], int(ended.stdout.split()[-1]))  # no analysis that had ended is lost
    assert sum(count < total for count in kept[1:]) >= kills / 2
    assert fragilis.run(study, out, workers=4)["analyses"]["reused"] == kept[-1]
    assert digits(out) == digits(tmp_path / "unbroken")
