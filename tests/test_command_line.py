"""What every command shares: repeated options, usage, and a standard output that cannot be written."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from helpers import command

from fragilis.cli import app

TARGET = "tbdy2018:ss=1.2,s1=0.35,site=ZD"
COMMANDS = typer.main.get_command(app).commands
PRINTING = [["spectrum", TARGET], ["spectrum", TARGET, "--json"], ["--help"], ["risk", "--help"], ["--version"]]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and pipes")


@pytest.mark.parametrize("name", COMMANDS)
def test_no_option_keeps_only_its_last_value(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = COMMANDS[name].params
    options = [p for p in parameters if p.param_type_name == "option" and not p.is_flag]
    needed = ["1" for p in parameters if p.required and p not in options]
    needed += [word for p in options if p.required for word in (p.opts[0], "1")]
    for flag in (option.opts[0] for option in options if not option.multiple):
        code, out, err = command(name, *needed, flag, "1", f"{flag}=2")
        assert (code, out) == (2, "")
        assert f"{flag}: this option takes one value, and is given both '1' and '2'" in err
    assert not list(tmp_path.iterdir())


def test_an_option_may_be_repeated_with_an_equal_value(tmp_path):
    once = ["synthesize", TARGET, "--out", tmp_path, "--count", "1", "--duration", "10", "--json", "--force"]
    assert command(*once, "--duration", "10.0", "--out", tmp_path, "--json")[:2] == command(*once)[:2]


def test_an_option_that_takes_a_list_keeps_every_value():
    curves = Path(__file__).parent / "released" / "e71e5c3" / "curves.csv"
    out = command("convert", curves, "--class", "adobe", "--class", "brick", "--json")[1]
    assert [one["name"] for one in json.loads(out)["classes"]] == ["adobe", "brick"]


@pytest.mark.parametrize("name", [name for name, one in COMMANDS.items() if any(p.required for p in one.params)])
def test_a_command_without_its_arguments_says_what_is_missing(name):
    code, _, err = command(name)
    assert (code, "Missing" in err) == (2, True)


def shell(arguments, redirection="", unbuffered="", **streams):
    line = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", "fragilis", *arguments]
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    return subprocess.run(line, stderr=subprocess.PIPE, text=True, env=environment, **streams)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(("arguments", "unbuffered"), [*((one, "") for one in PRINTING), (["--help"], "1")])
def test_a_full_output_gets_one_line(arguments, unbuffered):
    ended = shell(arguments, "> /dev/full", unbuffered)
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1)
    assert ended.stderr.startswith("Error: standard output cannot be written: no space")


@posix
@pytest.mark.parametrize("arguments", PRINTING[:3])
def test_a_closed_output_gets_one_line(arguments):
    ended = shell(arguments, ">&-")
    assert (ended.returncode, ended.stderr.count("\n"), "it is closed" in ended.stderr) == (2, 1, True)


@posix
@pytest.mark.parametrize("arguments", PRINTING[:3])
def test_a_broken_pipe_ends_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    ended = shell(arguments, stdout=writing)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (1, "")


@posix
def test_messages_stay_out_of_the_output_when_standard_error_is_closed():
    ended = shell(["spectrum", "absent.csv", "--json"], "2>&-", stdout=subprocess.PIPE)
    assert (ended.returncode, ended.stdout) == (2, "")
