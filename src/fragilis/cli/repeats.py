"""Refuse an option that takes one value and is given several. Left to itself, the parser keeps the last."""

import copy
from typing import Any

from typer.core import TyperCommand, TyperOption

from fragilis.core.errors import refusal


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        # The same words are parsed again, as if every option took a list.
        listing = copy.copy(self)
        listing.params = [copy.copy(parameter) for parameter in self.params]
        single = [p for p in listing.params if isinstance(p, TyperOption) and not (p.multiple or p.is_flag or p.count)]
        for option in single:
            option.multiple = True
        given = listing.make_parser(ctx).parse_args(words)[0]
        for option in single:
            texts, kept = given.get(option.name or ""), ctx.params.get(option.name)
            if not isinstance(texts, list):
                continue
            for text in texts:
                if text != texts[-1] and not _is_number(text, kept):
                    raise refusal(
                        "option_takes_one",
                        "{option}: this option takes one value, and is given both '{first}' and '{last}'. "
                        "Give it once.",
                        option=option.opts[0],
                        first=text,
                        last=texts[-1],
                    )
        return rest


def _is_number(text: str, value: object) -> bool:
    """50 is 50.0 where the option takes a number."""
    try:
        return float(text) == value
    except ValueError:
        return False
