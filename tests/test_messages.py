"""Warnings that carry a code and a weight."""

import copy
import json
import pickle

import pytest

from fragilis.core.messages import Weight, assumption, caution, code_of, decisive, ordered, reworded, split, weight_of

GRAVE = decisive("shear", "3 columns fail in shear.", count=3)
MILD = caution("short", "The table is short.")
STANDING = assumption("joints", "Joints are rigid.")


def test_the_weightiest_come_first_and_plain_strings_are_cautions():
    said = [STANDING, "Plain.", MILD, GRAVE, "Plain."]
    assert ordered(said) == [GRAVE, "Plain.", MILD, STANDING]
    assert split(said) == ([GRAVE, "Plain.", MILD], [STANDING])


def test_one_sentence_said_twice_keeps_its_greater_weight():
    assert weight_of(*ordered([str(GRAVE), GRAVE])) == Weight.DECISIVE


@pytest.mark.parametrize("through", [copy.deepcopy, lambda notice: pickle.loads(pickle.dumps(notice))])
def test_a_notice_survives_being_copied_or_sent(through):
    found = through(GRAVE)
    assert (found, found.code, found.weight, found.parameters) == (GRAVE, "shear", Weight.DECISIVE, {"count": 3})


def test_a_notice_is_written_as_its_text():
    assert json.dumps([GRAVE]) == '["3 columns fail in shear."]'


def test_rewording_keeps_the_code_and_the_weight():
    led = reworded(GRAVE, f"With 'Walls': {GRAVE}")
    assert (led, code_of(led), weight_of(led)) == ("With 'Walls': 3 columns fail in shear.", "shear", Weight.DECISIVE)
    assert weight_of(reworded(GRAVE, "Less.", Weight.CAUTION)) == Weight.CAUTION
    assert code_of(reworded("Plain.", "Led: plain.")) is None
