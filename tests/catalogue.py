"""Every message in the source. Run it to print a gettext template for translators."""

import ast
import json
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).parents[1] / "src" / "fragilis"
MAKERS = ("message", "refusal", "decisive", "caution", "assumption")


class Use(NamedTuple):
    place: str
    code: str | None  # None where it is not written out
    template: str | None
    parameters: set[str | None]


def modules():
    for path in sorted(SOURCE.rglob("*.py")):
        yield path.relative_to(SOURCE).as_posix(), ast.parse(path.read_bytes())


def calls(tree, names):
    return (node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names)


def uses():
    for name, tree in modules():
        for call in calls(tree, MAKERS):
            code, template = (node.value if isinstance(node, ast.Constant) else None for node in call.args)
            yield Use(f"{name}:{call.lineno}", code, template, {keyword.arg for keyword in call.keywords})


def gettext_template():
    entries = {(use.code, use.template): use.place for use in uses()}
    quoted = ((place, *(json.dumps(text, ensure_ascii=False) for text in key)) for key, place in entries.items())
    head = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n'
    return head + "".join(
        f'\n#: {p}\n#, python-brace-format\nmsgctxt {c}\nmsgid {t}\nmsgstr ""\n' for p, c, t in quoted
    )


if __name__ == "__main__":
    print(gettext_template())
