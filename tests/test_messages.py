"""Messages carry a code, a template and a weight, and can be translated."""

import ast
import copy
import json
import pickle
import re
import string
from collections import defaultdict
from gettext import NullTranslations

import catalogue
import pytest
from helpers import frame
from plans import BOX

from fragilis import InputError
from fragilis.core.messages import (
    Weight,
    assumption,
    caution,
    code_of,
    decisive,
    ordered,
    reworded,
    split,
    translated,
    weight_of,
)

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


def test_every_template_is_written_out_under_a_code_of_its_own_and_gets_its_parameters():
    templates = defaultdict(set)
    for use in catalogue.uses():
        assert use.code and use.template, f"{use.place}: write the code and the template out."
        fields = {name for _, name, _, _ in string.Formatter().parse(use.template) if name}
        assert fields <= use.parameters or None in use.parameters, f"{use.place}: a parameter is missing."
        assert not re.search(r"\}e?s\b", use.template), f"{use.place}: a plural is spliced."
        templates[use.code].add(use.template)
    assert len(templates) > 1000
    assert not {code for code, own in templates.items() if len(own) > 1}


def test_no_input_error_is_made_of_finished_english():
    for name, tree in catalogue.modules():
        for call in catalogue.calls(tree, ("InputError", "NotARecordError")):
            assert not any(isinstance(text, ast.JoinedStr | ast.Constant | ast.BinOp) for text in call.args), (
                f"{name}:{call.lineno}"
            )


class Shouting(NullTranslations):
    def pgettext(self, context, message):
        return "".join(part if part.startswith("{") else part.upper() for part in re.split(r"(\{[^}]*\})", message))


def test_a_catalogue_reaches_every_word_of_an_error_but_the_users_own():
    beams = [{"path": path, "section": "steel"} for path in (["A", "C"], ["B", "D"])]
    with pytest.raises(InputError) as caught:
        frame(**BOX | {"beams": beams})
    assert "crosses the beam K102 from B to D" in str(caught.value) and caught.value.code
    assert set(re.findall("[a-z]+", translated(caught.value.message, Shouting()))) <= {"frame", "beams"}
