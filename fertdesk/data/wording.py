"""Counts in sentences."""


def count_of(count: float, singular: str, plural: str = "") -> str:
    return f"{count:,.0f} {singular if count == 1 else plural or singular + 's'}"
