from __future__ import annotations

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.all_women import read_all_women
from fertdesk.stats.design import open_design
from fertdesk.stats.domains import Domains, read_domains
from fertdesk.stats.fertility import design_estimates, read_settings
from fertdesk.stats.fertility_report import report_fertility
from fertdesk.stats.tally import group_totals, sum_tally
from fertdesk.stats.wording import listed

from .births import from_counts, from_history

_DHS_COLUMNS = {"v005": "the weight", "v008": "the date of interview", "v011": "the woman's date of birth"}


def compute(data: Dataset, options: Options, context: Context) -> Result:
    if not options["birth_dates"] and not options["births"]:
        raise UserError(_no_births(data), "birth_dates")
    result = Result()
    settings = read_settings(
        options, has_girls=bool(options["birth_sex"] if options["birth_dates"] else options["girls"])
    )
    design = open_design(data, options, result, options["women"])
    domains = read_domains(data, options["by"])
    domains.report(result)
    context.progress(0.2, "Counting births and exposure")
    births = (from_history if options["birth_dates"] else from_counts)(data, options, settings, design, domains, result)
    factors = read_all_women(data, options, result)

    context.progress(0.5, "Summing by cluster")
    matrix = settings.from_segments(births.segments)
    sums = sum_tally(births.tally(factors.within), births.design, births.domains).combine(matrix)
    overall = None
    if factors.within is not factors.overall:
        everyone = Domains(births.domains.codes.clip(max=0))
        overall = sum_tally(births.tally(factors.overall), births.design, everyone).combine(matrix)
    totals = group_totals(sums, births.design, births.domains, overall)

    context.progress(0.8, "Estimating errors")
    estimates = design_estimates(totals.spread, settings, jackknife=options["variance"] != "linearised")
    report_fertility(result, estimates, totals, settings, births.period, factors.marital)
    return result


def _no_births(data: Dataset) -> str:
    lacking = [name for name in _DHS_COLUMNS if not data.find(name)]
    if 0 < len(lacking) < len(_DHS_COLUMNS):
        columns = listed([f"'{name}' ({_DHS_COLUMNS[name]})" for name in lacking])
        return (
            f"'{data.name}' looks like a DHS file but has no column {columns}. Use a file that has it, or choose the "
            "dates and the design yourself."
        )
    return (
        f"No births were found in '{data.name}'. Choose the dates of births ('birth_dates'), a second file that "
        "holds them ('birth_file'), or a count of recent births ('births')."
    )
