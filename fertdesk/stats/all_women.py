"""All-women factors, which let an ever-married sample stand for all women."""

from __future__ import annotations

from dataclasses import dataclass

from fertdesk.api import Dataset, FloatArray, Options, Result

_OWN_FACTORS = ("residence", "region", "education", "wealth")


@dataclass(frozen=True)
class AllWomen:
    """What multiplies each woman's exposure overall and within her domain; None for no factor."""

    overall: FloatArray | None
    within: FloatArray | None
    marital: bool


def read_all_women(data: Dataset, options: Options, result: Result) -> AllWomen:
    """From options ``all_women_factor``, ``domain_factor``, ``married_only`` and ``by``, where the form has them."""
    column, by = options.get("all_women_factor"), options.get("by")
    overall = _factor(data, column) if column else None
    if overall is None or (overall == 1).all():
        return AllWomen(None, None, bool(options.get("married_only")) or only_married(data))
    result.note(f"Exposure is raised by the all-women factor '{column}', which is treated as free of error.")
    known = [
        name for role in _OWN_FACTORS if data.role(role) == (by,) for name in data.role(f"all_women_factor_{role}")
    ]
    own = options.get("domain_factor") or (known[0] if known else None)
    if by and own:
        result.note(f"The groups of '{by}' use their own all-women factor, '{own}'.")
    elif by:
        result.warn(
            f"The groups of '{by}' have no all-women factor of their own. They use '{column}', which is wrong for a "
            "group that marries earlier or later than the rest."
        )
    if data.kept is not None:
        result.warn(f"The all-women factor '{column}' may not fit the women that the filter keeps.")
    return AllWomen(overall, _factor(data, own) if by and own else overall, False)


def only_married(data: Dataset) -> bool:
    """Whether the file says that single women were not asked, outright or by having all-women factors."""
    factors = (_factor(data, name) for name in data.role("all_women_factor"))
    declared = any((data.numbers(name) == 1).any() for name in data.role("ever_married_sample"))
    return declared or any(factor is not None and (factor > 1).any() for factor in factors)


def _factor(data: Dataset, column: str) -> FloatArray | None:
    """DHS stores factors times 100, and leaves the column empty in a survey of all women."""
    if data.variable(column).is_missing(data.stored(column)).all():
        return None
    values = data.numbers(column, complete=True)
    values = values / 100 if values.min() >= 50 else values
    data.refuse(column, values < 1, "{value} is not an all-women factor, which is at least 1, or 100 as DHS stores it")
    return values
