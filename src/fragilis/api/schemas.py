"""The files' keys as JSON Schema, for editors."""

import inspect
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from fragilis.api.results import Result
from fragilis.core.errors import refusal, suggest

_DEEPEST_PATH = 5  # dots, as in sections.column.bars.diameter


class _ForEditors(GenerateJsonSchema):
    """What the readers take, which is more than the models' own types say."""

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().function_before_schema(schema)
        # A model's own validators mend spellings. Those of a list's type let one value stand for the list.
        if schema["schema"]["type"] == "list" and not inspect.ismethod(schema["function"]["function"]):
            return {"anyOf": [found, found.get("items", {})]}
        return found

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().default_schema(schema)
        return {key: value for key, value in found.items() if key != "default" or not isinstance(value, dict | None)}

    def normalize_name(self, name: str) -> str:
        """Two tables of one name are told apart by their modules, which are no user's concern."""
        return "Masonry" * (".masonry." in name) + name.rpartition(".")[2]

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().model_schema(schema)
        if schema["cls"].__name__ == "Concrete":  # a circle has a diameter, and a wall takes its length from the plan
            found["required"] = [key for key in found["required"] if key not in ("width", "depth")]
            found["anyOf"] = [{"required": keys} for keys in (["width", "depth"], ["diameter"], ["width", "web_bars"])]
            found["properties"]["model"]["enum"].append("fiber")
        if schema["cls"].__name__ == "Sample":  # TOML reads a dotted key as tables within tables
            vary = found["properties"]["vary"]
            for _ in range(_DEEPEST_PATH):
                inner = vary["additionalProperties"]
                leaf = inner.get("anyOf", [inner])[0]
                vary["additionalProperties"] = {"anyOf": [leaf, {"type": "object", "additionalProperties": inner}]}
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _building() -> Any:
    from fragilis.buildings.design.keys import Specification
    from fragilis.buildings.keys.frame import FrameFile
    from fragilis.buildings.masonry.keys import MasonryFile

    return FrameFile | MasonryFile | Specification


def _study() -> Any:
    from fragilis.portfolio.keys import PortfolioStudy
    from fragilis.study.keys import StudyFile

    return StudyFile | PortfolioStudy


_KINDS = {"building": _building, "study": _study}


def schema(kind: str) -> Result:
    """The JSON Schema of a file, under the key `schema`, by which an editor completes and checks its keys.

    It knows each key's type and range, in the file's units. Rules between keys are left to the reader of the file.

    Args:
        kind: "building", for frames, masonry and a design's specification; or "study", for portfolios too.

    >>> import fragilis
    >>> fragilis.schema("study")["schema"]["$defs"]["StudyFile"]["required"]
    ['building', 'records', 'damage']
    """
    if kind not in _KINDS:
        raise refusal("no_such_schema", "There is no schema '{kind}'. {hint}", kind=kind, hint=suggest(kind, _KINDS))
    found = TypeAdapter(_KINDS[kind]()).json_schema(schema_generator=_ForEditors)
    head = {"$schema": _ForEditors.schema_dialect, "title": f"fragilis {kind}"}
    return Result({"schema": head | found, "warnings": []})
