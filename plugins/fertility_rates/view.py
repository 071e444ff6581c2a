from fertdesk.api import Chart, Result
from fertdesk.stats.fertility_charts import age_curve, group_chart


def view(result: Result) -> list[Chart]:
    rates, level = result.tables["rates"], result.options["level"]
    return [chart for chart in (age_curve(rates, level), group_chart(rates, level)) if chart]
