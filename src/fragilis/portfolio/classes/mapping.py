"""Which classes, in which shares, stand for each taxonomy of an inventory."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from fragilis.core.errors import refusal
from fragilis.files.tables import read_table
from fragilis.files.tables.quantities import RATIO
from fragilis.files.text import fold, unaccented
from fragilis.fragility.exchange.checks import tidy

_TARGETS = ("risk_id", "conversion", "class")
_ROUNDING = 0.002  # three thirds are often written 0.333


class Spellings:
    """Finds a name as it is written or, where only one fits, without regard to case and accents. Punctuation counts,
    since it has meaning in a taxonomy."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}
        for name in self.names:
            self._loose[unaccented(name)] = None if unaccented(name) in self._loose else name

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._loose.get(unaccented(name))


def read_mapping(path: Path) -> tuple[dict[str, dict[str, float]], Sequence[str]]:
    """OpenQuake's `taxonomy,risk_id,weight`, and any warnings. Each taxonomy's weights add up to 1."""
    table = read_table(path, [("taxonomy", target) for target in _TARGETS], ["weight", "peril", "loss_type"])
    count, target = len(table.rows), next(name for name in _TARGETS if name in table.columns)
    weights = table.values("weight", RATIO, {"": 1.0}).tolist() if "weight" in table.columns else [1.0] * count
    perils = table.texts("peril") if "peril" in table.columns else [""] * count
    if "loss_type" in table.columns and len(set(table.texts("loss_type"))) > 1:
        raise refusal(
            "mapping_by_loss_type",
            "{path}: the mapping differs by loss_type. Give one mapping, and run each loss type apart.",
            path=path,
        )
    shares: dict[str, dict[str, float]] = {}
    first: dict[str, int] = {}
    names = (map(tidy, table.texts(column)) for column in ("taxonomy", target))
    for row, (taxonomy, name, weight, peril) in enumerate(zip(*names, weights, perils, strict=True)):
        if fold(peril) not in ("", "groundshaking"):
            continue
        if not taxonomy or not name or not 0 <= weight <= 1:
            raise refusal(
                "mapping_row_incomplete",
                "{place}: give a taxonomy, its {column}, and a weight from 0 to 1.",
                place=table.place(row),
                column=target,
            )
        classes = shares.setdefault(taxonomy, {})
        classes[name] = classes.get(name, 0.0) + weight
        first.setdefault(taxonomy, row)
    for taxonomy, classes in shares.items():
        if abs((total := sum(classes.values())) - 1) > _ROUNDING:
            place = table.place(first[taxonomy])
            raise refusal(
                "mapping_weights_sum",
                "{place}: the weights of '{taxonomy}' add up to {total:g}. Make them add up to 1.",
                place=place,
                taxonomy=taxonomy,
                total=total,
            )
        shares[taxonomy] = {name: weight / total for name, weight in classes.items() if weight}
    return shares, table.warnings
