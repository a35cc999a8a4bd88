"""A street survey's answers, turned into Ceran's classes (2010, 5.2) by a table of rules."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from fragilis.core.errors import InputError, refusal, some, suggest
from fragilis.core.messages import message
from fragilis.files.tables import number, read_table
from fragilis.files.text import fold
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.sheets.sheet import find_columns

RULES = Path(__file__).with_name("survey-rules.csv")
MAX_RULES = 2000
DIGITS = ("N", "D", "R", "W")
_EMPTY = "(empty)"
_KINDS = ("question", "answer", "rule")

Rule = tuple[str, dict[str, list[str]]]
"""A value, and the answers that it needs to each question."""


def _word(answer: str) -> str:
    """One spelling for `Kötü` and `KOTU`, and for `3` and `3,0`. Folding alone would take 2.5 for 25."""
    value = number(answer.replace(",", "."))
    return "" if answer == _EMPTY else f"{value:g}" if value is not None else fold(answer) or answer


def _alternatives(cell: str) -> list[str]:
    return [word.strip() for word in cell.split("|") if word.strip()]


@dataclass(frozen=True)
class Rules:
    headings: dict[str, list[str]] = field(default_factory=dict)  # by question
    answers: dict[str, dict[str, str]] = field(default_factory=dict)  # by question: from each spelling to its answer
    rules: dict[str, list[Rule]] = field(default_factory=dict)  # by what they decide
    warnings: tuple[str, ...] = ()

    def _question(self, name: str) -> str:
        if (found := next((known for known in self.headings if fold(known) == fold(name)), None)) is None:
            hint = suggest(name, self.headings) if self.headings else ""
            raise refusal("no_row_above", "no row above has the question '{name}'. {hint}", name=name, hint=hint)
        return found

    def _condition(self, text: str) -> tuple[str, list[str]]:
        name, _, words = text.partition("=")
        known = self.answers[question := self._question(name.strip())]
        for word in _alternatives(words) or ["?"]:
            if _word(word) not in known:
                hint = suggest(word, dict.fromkeys(known.values()))
                raise refusal(
                    "no_answer_write",
                    "'{word}' is no answer to {question}. Write question = answer | answer. {hint}",
                    word=word,
                    question=question,
                    hint=hint,
                )
        return question, [known[_word(word)] for word in _alternatives(words)]

    def add(self, kind: str, name: str, value: str, means: str) -> None:
        if kind not in _KINDS:
            raise refusal("kind", "the kind is '{kind}'. {hint}", kind=kind, hint=suggest(kind, _KINDS))
        if not name[:1].isalpha():
            raise refusal("needs_name_begins", "the {kind} needs a name that begins with a letter.", kind=kind)
        if kind != "question" and not value:
            raise refusal("needs_value", "the {kind} needs its value.", kind=kind)
        if kind == "question":
            self.headings.setdefault(name, []).extend(_alternatives(means))
            self.answers.setdefault(name, {})
        elif kind == "answer":
            known = self.answers[self._question(name)]
            for word in (value, *_alternatives(means)):
                if known.setdefault(_word(word), value) != value:
                    raise refusal(
                        "already_means_give",
                        "'{word}' already means '{known}'. Give it one meaning.",
                        word=word,
                        known=known[_word(word)],
                    )
        else:
            conditions = [self._condition(text) for text in means.split("&") if text.strip()]
            if len(dict(conditions)) < len(conditions):
                raise refusal("question_stands_twice", "a question stands twice in the rule. Join its answers by |.")
            name = name.upper() if name.upper() in DIGITS else name
            self.rules.setdefault(name, []).append((value, dict(conditions)))


def read_rules(path: Path) -> Rules:
    table = read_table(path, [("kind", "name", "value", "means")])
    rules = Rules(warnings=(*table.warnings,))
    if len(table.rows) > MAX_RULES:
        raise refusal(
            "table_passes_limit",
            "{path}: the table passes the limit of {max_rules:,} rows.",
            path=path,
            max_rules=MAX_RULES,
        )
    columns = (table.texts(name) for name in ("kind", "name", "value", "means"))
    for row, (kind, name, value, means) in enumerate(zip(*columns, strict=True)):
        try:
            rules.add(fold(kind), name, value, means)
        except InputError as error:
            raise refusal("at_4", "{place}: {error}", place=table.place(row), error=error) from None
    if missing := [digit for digit in DIGITS if digit not in rules.rules]:
        raise refusal(
            "no_rule_decides",
            "{path}: no rule decides {missing}. A class needs the digits {digits}.",
            path=path,
            missing=some(missing),
            digits=", ".join(DIGITS),
        )
    return rules


def _columns(inventory: Inventory, rules: Rules) -> dict[str, str]:
    found = find_columns(inventory.tags.columns, rules.headings)
    if missing := [
        question for question in rules.headings if question not in found and "" not in rules.answers[question]
    ]:
        raise refusal(
            "no_column_taxonomy",
            "{path}: there is no column taxonomy, and for a street survey there is none for {missing}. Give "
            "each building's taxonomy, or head the survey's columns as its rules do.",
            path=inventory.path,
            missing=some(missing, 10),
        )
    for question, columns in found.items():
        if len(columns) > 1:
            raise refusal(
                "both_answer_keep",
                "{path}: '{columns}' and '{columns2}' both answer {question}. Keep one.",
                path=inventory.path,
                columns=columns[0],
                columns2=columns[1],
                question=question,
            )
    return {question: columns[0] for question, columns in found.items()}


def _first_fit(rules: list[Rule]) -> pl.Expr:
    def fits(needs: dict[str, list[str]]) -> pl.Expr:
        return pl.all_horizontal(pl.lit(True), *(pl.col(question).is_in(words) for question, words in needs.items()))

    return pl.coalesce(pl.when(fits(needs)).then(pl.lit(value)) for value, needs in rules)


def classified(inventory: Inventory, rules: Rules) -> tuple[Inventory, pl.Series]:
    """The inventory with its taxonomy, and the reason for each row that has none. What the rules decide beyond the
    class's digits becomes a tag."""
    columns, count = _columns(inventory, rules), inventory.table.height
    answers, faults, warnings = {}, [], [*rules.warnings]
    for question, known in rules.answers.items():
        cells = (
            inventory.tags[columns[question]].fill_null("") if question in columns else pl.repeat("", count, eager=True)
        )
        spelt = {cell: known.get(_word(cell)) for cell in cells.unique()}
        answers[question] = cells.replace_strict(spelt, return_dtype=pl.String)
        reasons = {
            cell: f"the rules do not know the answer '{cell:.40}' to {question}" if cell else f"{question} is empty"
            for cell, answer in spelt.items()
            if answer is None
        }
        faults += [cells.replace_strict(reasons, default=None, return_dtype=pl.String)] if reasons else []
        if question not in columns:
            warnings.append(
                message(
                    "survey_no_column",
                    "The survey has no column {question}, so each building's answer is '{known}'.",
                    question=question,
                    known=known[""],
                )
            )
    frame = pl.DataFrame(answers or {"": pl.repeat("", count, eager=True)})
    decided = frame.with_columns(_first_fit(found).alias(name) for name, found in rules.rules.items())
    undecided = [pl.when(pl.col(name).is_null()).then(pl.lit(f"no rule decides its {name}")) for name in rules.rules]
    reason = decided.select(pl.coalesce(*faults, *undecided)).to_series()
    decided = decided.select(pl.when(reason.is_null()).then(pl.col(name)).alias(name) for name in rules.rules)
    taxonomy = decided.select(pl.concat_str(pl.lit("M"), *DIGITS)).to_series()
    table = inventory.table.with_columns(taxonomy=taxonomy)
    tags = inventory.tags.with_columns(decided[name] for name in rules.rules if name not in DIGITS)
    return replace(inventory, table=table, tags=tags, warnings=(*inventory.warnings, *warnings)), reason
