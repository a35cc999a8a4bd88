"""XML as elements that know their line. A DTD, and with it every entity, is refused."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from fragilis.core.errors import InputError, refusal
from fragilis.files.tables import number
from fragilis.files.text import decode

MAX_ELEMENTS = 1_000_000


@dataclass(frozen=True, slots=True)
class Element:
    namespace: str
    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str) -> "Element":
        if len(found := self.all(tag)) != 1:
            raise refusal(
                "xml_needs_one_child",
                "{place}: <{tag}> must hold one <{child}>, and holds {count}.",
                place=self.place,
                tag=self.tag,
                child=tag,
                count=len(found),
            )
        return found[0]

    def attribute(self, name: str) -> str:
        if not self.attributes.get(name, "").strip():
            raise refusal(
                "xml_attribute_missing",
                "{place}: <{tag}> needs the attribute {attribute}.",
                place=self.place,
                tag=self.tag,
                attribute=name,
            )
        return self.attributes[name]

    def _number(self, word: str, what: str) -> float:
        if (value := number(word.strip()) if "," not in word else None) is None or value < 0:
            raise refusal(
                "xml_bad_number",
                "{place}, {field}: '{text:.40}' is not a number of 0 or more. Write one as 0.25.",
                place=self.place,
                field=what,
                text=word,
            )
        return value if value > 1e-300 else 0.0  # any less would underflow in the first division

    def number(self, name: str) -> float:
        return self._number(self.attribute(name), name)

    def numbers(self) -> list[float]:
        return [self._number(word.removesuffix(","), self.tag) for word in self.text.split()]


def _parse(content: bytes | str, path: Path) -> Element:
    parser, count = expat.ParserCreate(namespace_separator=" "), 0
    stack = [Element("", "", {}, path, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > MAX_ELEMENTS:
            raise refusal(
                "xml_too_large",
                "{path}: the file passes the limit of {limit:,} elements.",
                path=path,
                limit=MAX_ELEMENTS,
            )
        namespace, _, tag = name.rpartition(" ")
        stack[-1].children.append(element := Element(namespace, tag, attributes, path, parser.CurrentLineNumber))
        stack.append(element)

    def refuse(*_: object) -> None:
        raise refusal(
            "xml_doctype_refused",
            "{path}, line {line}: DTDs and entities are refused. Delete the DOCTYPE.",
            path=path,
            line=parser.CurrentLineNumber,
        )

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].pieces.append(text)
    parser.Parse(content, True)
    return stack[0].children[0]


def parse_xml(data: bytes, path: Path) -> Element:
    """The root. Editors change a file's encoding and leave its declaration, so that is only tried first."""
    try:
        return _parse(data, path)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):
        text = decode(data, path)
    try:
        return _parse(text.lstrip(), path)
    except expat.ExpatError as error:
        line = error.lineno + text[: len(text) - len(text.lstrip())].count("\n")
        raise refusal(
            "xml_malformed",
            "{path}, line {line}: not well-formed XML ({reason}).",
            path=path,
            line=line,
            reason=expat.ErrorString(error.code),
        ) from None
