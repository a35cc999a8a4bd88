"""A street survey's answers, turned into Ceran's classes (2010, 5.2) by a table of rules."""

from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

import polars as pl

from fragilis.core.errors import InputError, at, refusal, some, suggest
from fragilis.core.messages import caution, message
from fragilis.files.tables import number, read_table
from fragilis.files.text import fold
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.reasons import Reasons, by_kind, where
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
            raise refusal(
                "rule_question_unknown", "no row above has the question '{question}'. {hint}", question=name, hint=hint
            )
        return found

    def _condition(self, text: str) -> tuple[str, list[str]]:
        name, _, words = text.partition("=")
        known = self.answers[question := self._question(name.strip())]
        for word in _alternatives(words) or ["?"]:
            if _word(word) not in known:
                hint = suggest(word, dict.fromkeys(known.values()))
                raise refusal(
                    "rule_answer_unknown",
                    "'{answer}' is no answer to {question}. Write question = answer | answer. {hint}",
                    answer=word,
                    question=question,
                    hint=hint,
                )
        return question, [known[_word(word)] for word in _alternatives(words)]

    def add(self, kind: str, name: str, value: str, means: str) -> None:
        if kind not in _KINDS:
            raise refusal("rule_kind_unknown", "the kind is '{kind}'. {hint}", kind=kind, hint=suggest(kind, _KINDS))
        if not name[:1].isalpha():
            raise refusal("rule_row_unnamed", "the {kind} needs a name that begins with a letter.", kind=kind)
        if kind != "question" and not value:
            raise refusal("rule_row_lacks_value", "the {kind} needs its value.", kind=kind)
        if kind == "question":
            self.headings.setdefault(name, []).extend(_alternatives(means))
            self.answers.setdefault(name, {})
        elif kind == "answer":
            known = self.answers[self._question(name)]
            for word in (value, *_alternatives(means)):
                if known.setdefault(_word(word), value) != value:
                    raise refusal(
                        "answer_means_two",
                        "'{word}' already means '{meaning}'. Give it one meaning.",
                        word=word,
                        meaning=known[_word(word)],
                    )
        else:
            conditions = [self._condition(text) for text in means.split("&") if text.strip()]
            if len(dict(conditions)) < len(conditions):
                raise refusal("question_twice_in_rule", "a question stands twice in the rule. Join its answers by |.")
            name = name.upper() if name.upper() in DIGITS else name
            self.rules.setdefault(name, []).append((value, dict(conditions)))


def read_rules(path: Path) -> Rules:
    table = read_table(path, [("kind", "name", "value", "means")])
    rules = Rules(warnings=(*table.warnings,))
    if len(table.rows) > MAX_RULES:
        raise refusal(
            "too_many_rules", "{path}: the table passes the limit of {limit:,} rows.", path=path, limit=MAX_RULES
        )
    columns = (table.texts(name) for name in ("kind", "name", "value", "means"))
    for row, (kind, name, value, means) in enumerate(zip(*columns, strict=True)):
        try:
            rules.add(fold(kind), name, value, means)
        except InputError as error:
            raise InputError(at(table.place(row), error.message)) from None
    if missing := [digit for digit in DIGITS if digit not in rules.rules]:
        raise refusal(
            "digit_lacks_rule",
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
            "no_taxonomy_column",
            "{path}: there is no column taxonomy, and for a street survey there is none for {questions}. Give each "
            "building's taxonomy, or head the survey's columns as its rules do.",
            path=inventory.path,
            questions=some(missing, 10),
        )
    for question, columns in found.items():
        if len(columns) > 1:
            raise refusal(
                "question_answered_twice",
                "{path}: '{first}' and '{second}' both answer {question}. Keep one.",
                path=inventory.path,
                first=columns[0],
                second=columns[1],
                question=question,
            )
    return {question: columns[0] for question, columns in found.items()}


def _first_fit(rules: list[Rule]) -> pl.Expr:
    def fits(needs: dict[str, list[str]]) -> pl.Expr:
        return pl.all_horizontal(pl.lit(True), *(pl.col(question).is_in(words) for question, words in needs.items()))

    return pl.coalesce(pl.when(fits(needs)).then(pl.lit(value)) for value, needs in rules)


def _unknown(question: str, answer: str) -> str:
    if not answer:
        return message("survey_answer_empty", "{question} is empty", question=question)
    return message(
        "survey_answer_unknown",
        "the rules do not know the answer '{answer:.40}' to {question}",
        answer=answer,
        question=question,
    )


def classified(inventory: Inventory, rules: Rules) -> tuple[Inventory, Reasons]:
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
        if None in spelt.values():
            kind = cells.replace_strict({cell: i for i, cell in enumerate(spelt)}, return_dtype=pl.Int64).to_numpy()
            faults.append(by_kind([_unknown(question, c) if a is None else None for c, a in spelt.items()], kind))
        if question not in columns:
            warnings.append(
                caution(
                    "survey_answer_assumed",
                    "The survey has no column {question}, so each building's answer is '{answer}'.",
                    question=question,
                    answer=known[""],
                )
            )
    frame = pl.DataFrame(answers or {"": pl.repeat("", count, eager=True)})
    decided = frame.with_columns(_first_fit(found).alias(name) for name, found in rules.rules.items())
    for name in rules.rules:
        undecided = message("no_rule_fits", "no rule decides its {name}", name=name)
        faults.append(where(undecided, decided[name].is_null().to_numpy()))
    reasons = reduce(Reasons.otherwise, faults)
    decided = decided.select(
        pl.when(pl.Series(reasons.which < 0)).then(pl.col(name)).alias(name) for name in rules.rules
    )
    taxonomy = decided.select(pl.concat_str(pl.lit("M"), *DIGITS)).to_series()
    table = inventory.table.with_columns(taxonomy=taxonomy)
    tags = inventory.tags.with_columns(decided[name] for name in rules.rules if name not in DIGITS)
    return replace(inventory, table=table, tags=tags, warnings=(*inventory.warnings, *warnings)), reasons
