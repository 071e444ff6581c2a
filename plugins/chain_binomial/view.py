from fertdesk.api import Axis, Chart, Result

_MOST_CHAINS = 24


def view(result: Result) -> list[Chart]:
    table, labels = result.tables["chains"], result.style("chains").labels
    shown = table.nlargest(_MOST_CHAINS, "observed").sort_index()
    names = shown["chain"]
    if table["household_size"].nunique() > 1 or names.duplicated().any():
        names = (
            names + " (" + shown["first_cases"].astype(str) + " first of " + shown["household_size"].astype(str) + ")"
        )
    note = f"The {_MOST_CHAINS} commonest chains." if len(shown) < len(table) else ""
    chain = "Chain (cases in each generation)"
    counts = Chart("Chains observed and expected", "Households", chain, note=note)
    counts.bars(shown["observed"], names, "Observed", colour=-1)
    misfit = Chart(
        "Where each model misses",
        "(Observed − expected) / √expected",
        chain,
        note="Values beyond ±2 are notable, unless the chain is very rare.",
    ).rule(x=0)
    for colour, model in enumerate(model for model in ("reed_frost", "beta_one", "becker") if model in table):
        expected = shown[model]
        counts.points(expected, names, labels[model], colour=colour)
        misfit.points((shown["observed"] - expected) / expected**0.5, names, labels[model], colour=colour)
    models = result.tables["models"]
    infection = Chart(
        "Chance that one case infects one other member",
        Axis("Probability", minimum=0),
        "Model",
        note=f"Whiskers are {result.options['level']:g}% intervals.",
    ).points(models["infection"], models["model"], lower=models["lower"], upper=models["upper"])
    return [counts, misfit, infection]
