from __future__ import annotations

import math

from fertdesk.api import Context, Dataset, Options, Result
from fertdesk.stats.regression.reading import keep_rows, known_values
from fertdesk.stats.regression.report import Row
from fertdesk.stats.wording import count_of, interval_clause

from .births import LATER, read_births
from .communities import add_community_models
from .hazards import add_cox, add_logistic
from .life_tables import add_curves, add_life_table


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result, level = Result(), options["level"]
    births = read_births(data, options, result)
    orders = births.by_order(options["top_order"])
    main = LATER if LATER in orders else "1"
    context.progress(0.1, "Building life tables")
    rates = add_life_table(result, births, orders, level)
    if not births.followed.died.any():
        result.headline = (
            f"There are no {options['follow_up']} deaths in the {count_of(len(births.order), 'birth')} used."
        )
        result.warn("There are no events, so no model can be fitted. Try a longer period.")
        return result
    add_curves(result, births, main, orders[main], level)

    complete = keep_rows(result, known_values(births.predictors), "births in the regressions")
    ratios = add_cox(result, births, {name: rows & complete for name, rows in orders.items()}, options, context)
    add_logistic(result, births, main, orders[main] & complete, level)
    if options["community"]:
        add_community_models(result, data, births, options, context)
    result.headline = _headline(main, rates, ratios, options, bool(births.covariates))
    return result


def _headline(order: str, rates: list[Row], ratios: list[Row], options: Options, adjusted: bool) -> str:
    parts = [
        f"{row['estimate']:.1f} per 1,000 after an interval {row['interval']}" for row in rates if row["order"] == order
    ]
    sentence = (
        f"Among {'second and later' if order == LATER else 'first'} births, neonatal mortality is {' and '.join(parts)}"
    )
    ratio = next((row for row in ratios if row["order"] == order), None)
    if ratio is None or not math.isfinite(ratio["upper"]):
        return f"{sentence}."
    compared = "short" if options["baseline"] == "long" else "long"
    return (
        f"{sentence}; {'after adjustment, ' if adjusted else ''}a {compared} interval carries "
        f"{ratio['hazard_ratio']:.2f} times the hazard of "
        f"{options['follow_up']} death{interval_clause(options['level'], ratio['lower'], ratio['upper'], 2)}."
    )
