"""Recognises the layouts of survey programmes. docs/files.md lists the roles."""

from __future__ import annotations

import re
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.data.readers.examination import Survey
from fertdesk.data.survey import Calendar, Design, Layout
from fertdesk.data.variables import Variable

_DHS_WOMAN = {
    "interview": "v008",
    "mother_birth": "v011",
    "age": "v012",
    "residence": "v025",
    "region": "v024",
    "district": "sdist",
    "education": "v106",
    "wealth": "v190",
    "ever_married_sample": "v020",
    "children_ever_born": "v201",
    "marital_status": "v502",
    "marriage_date": "v509",
    "interviewer": "v028",
    "all_women_factor": "awfactt",
    "all_women_factor_residence": "awfactu",
    "all_women_factor_region": "awfactr",
    "all_women_factor_education": "awfacte",
    "all_women_factor_wealth": "awfactw",
}
_DHS_BIRTH = {
    "birth_dates": "b3",
    "birth_sex": "b4",
    "birth_alive": "b5",
    "birth_twin": "b0",
    "birth_order": "bord",
    "death_age_code": "b6",
    "death_age_months": "b7",
    "birth_interval": "b11",
    "birth_weight": "m19",
}
_MICS_WOMAN = {
    "interview": "WDOI",
    "mother_birth": "WDOB",
    "residence": "HH6",
    "region": "HH7",
    "education": "welevel",
    "wealth": "windex5",
    "children_ever_born": "CEB",
    "marital_status": "MSTATUS",
    "marriage_date": "WDOM",
    "interviewer": "WMINT",
}
# MICS's brthord and birthint are bands, and BH2 codes twins unlike DHS, so none of them gets a role.
_MICS_BIRTH = {"birth_dates": "BH4C", "birth_sex": "BH3", "birth_alive": "BH5", "death_age_months": "BH9C"}
_PER_BIRTH = re.compile(r"(b\d+|bord|m19)(?:[_$.]\d+)?")


def recognise(data: Dataset, calendar: Calendar | None = None) -> Dataset:
    """The dataset with its layout and design filled in, if it follows a known layout."""
    survey = Survey(data, calendar)
    if survey.has("v005", "v008", "v011"):
        return _dhs(survey)
    if survey.has("WDOI") and (survey.has("wmweight", "WDOB") or survey.has("BH4C")):
        return _mics(survey)
    for prefix, title in (("mv", "DHS men"), ("hv", "DHS households")):
        if survey.has(f"{prefix}005", f"{prefix}008", f"{prefix}001"):
            design = _dhs_design(survey, prefix)
            return survey.finish(Layout(title, calendar=survey.find_calendar(f"{prefix}008", f"{prefix}007")), design)
    return replace(data, layout=replace(data.layout, calendar=calendar)) if calendar else data


def _dhs(survey: Survey) -> Dataset:
    data, roles = survey.data, survey.roles(_DHS_WOMAN)
    by_stem: dict[str, list[str]] = {}
    for variable in data.variables:
        if match := _PER_BIRTH.fullmatch(variable.name.casefold()):
            by_stem.setdefault(match[1], []).append(variable.name)
    roles |= {role: tuple(by_stem[stem]) for role, stem in _DHS_BIRTH.items() if stem in by_stem}
    roles |= survey.identifier(["caseid"], ["v001", "v002", "v003"])
    layout = Layout("DHS births", "birth") if data.find("b3") else Layout("DHS women", "woman")
    partial = ""
    if layout.unit == "birth" and survey.only_recent("v008", "b3"):
        layout, partial = replace(layout, title="DHS children"), "only the births of the last few years"
    elif survey.has("mv005"):
        layout, partial = replace(layout, title="DHS couples"), "only women who live with an interviewed partner"
    dates = [
        name for role in ("interview", "mother_birth", "marriage_date", "birth_dates") for name in roles.get(role, ())
    ]
    if partial:
        roles.pop("birth_dates", None)
        survey.notes.append(
            f"This file holds {partial}, so its dates of births are not offered as a birth history. For fertility "
            "open the women's (IR) file, and for mortality that or the births (BR) file."
        )
    design = _dhs_design(survey, "v")
    return survey.finish(replace(layout, roles=roles, calendar=survey.find_calendar("v008", "v007", dates)), design)


def _dhs_design(survey: Survey, prefix: str) -> Design:
    def named(*numbers: int) -> list[str]:
        return [f"{prefix}{number:03}" for number in numbers]

    survey.peek(*named(0, 1, 7, 8, 21, 22, 23))
    stratum = survey.stratum(named(22, 23), *named(24, 25))
    return Design(survey.data.find(*named(5)), stratum, survey.cluster(named(21, 1)), weight_divisor=1e6)


def _mics(survey: Survey) -> Dataset:
    data, roles = survey.data, survey.roles(_MICS_WOMAN)
    # The sixth round renumbered the questions: the result of the interview moved from WM7 to WM17.
    sixth = survey.has("WM17") or survey.has("WMINT")
    roles |= survey.identifier(["HH1", "HH2", "LN"], ["WM1", "WM2", "WM3" if sixth else "WM4"])
    layout = Layout("MICS women", "woman")
    if survey.has("BH4C"):
        layout, roles = Layout("MICS births", "birth"), roles | survey.roles(_MICS_BIRTH)
        label = "Age at death: 1 (days), 2 (months) or 3 (years), then the number"
        if code := survey.combine(Variable("BH9U_BH9N", label=label), "BH9U", "BH9N"):
            roles["death_age_code"] = (code,)
    elif sixth or survey.has("WM7"):
        roles |= survey.roles({"age": "WB4" if sixth else "WB2"})
    survey.peek("stratum", "strata", "PSU", "HH1", "WM1", "WDOI", "WM6Y")
    stratum = survey.stratum(["stratum", "strata"], "HH7", "HH6")
    design = Design(data.find("wmweight"), stratum, survey.cluster(["PSU", "HH1", "WM1"]))
    return survey.finish(replace(layout, roles=roles, calendar=survey.find_calendar("WDOI", "WM6Y")), design)
