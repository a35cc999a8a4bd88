"""Numbers as people read them, with no more digits than they deserve."""


def rounded(value: float | None, digits: int = 3) -> str:
    if value is None:
        return "—"
    if value and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    text = f"{value:#.{digits}g}"
    return f"{float(text):,.0f}" if "e" in text else text.rstrip(".") if value else "0"


def percent(share: float | None) -> str:
    """Never 0% or 100% for what is merely close to them."""
    if share is None:
        return "—"
    if share > 0.99:
        return "over 99%"
    return "under 0.001%" if share < 1e-5 else f"{rounded(100 * share, 2)}%"


def odds(share: float) -> str:
    """Such as "about 1 in 40"; empty where that would not help."""
    return f"about 1 in {float(f'{1 / share:.2g}'):,.0f}" if 1e-5 <= share < 0.2 else ""


def coefficient_unit(exponent: float) -> str:
    """Of a viscous damper."""
    return "kN·s/m" if exponent == 1 else f"kN·(s/m)^{exponent:g}"


def money(value: float | None, currency: str = "") -> str:
    """To three digits, and with no exponent for any sum that is real."""
    if value is None:
        return "—"
    text = f"{float(f'{abs(value):.3g}'):,.0f}" if 100 <= abs(value) < 1e16 else rounded(abs(float(value)))
    return f"{'−' if value < 0 else ''}{text} {currency}".strip()


def number_of(count: int, thing: str) -> str:
    """Such as "1 wall" or "2 classes"."""
    return f"{count} {thing}" + ("es" if thing.endswith("s") else "s") * (count != 1)


def counted(value: float | None) -> str:
    """Buildings or people, of which an expected count need not be whole."""
    if value is not None and (value >= 100 or float(value).is_integer()):
        return f"{value:,.0f}"
    return "under 0.01" if value is not None and value < 0.01 else rounded(value, 2)


def amount(value: float | None) -> str:
    """A loss or a count of casualties, from a house's to a city's."""
    return money(value) if value and value >= 100 else counted(value)
