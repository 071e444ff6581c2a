"""Recognises the layouts of survey programmes."""

from __future__ import annotations

import re
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.data.survey import Design, Layout

_DHS_WOMAN = {
    "interview": "v008",
    "mother_birth": "v011",
    "mother_id": "caseid",
    "age": "v012",
    "residence": "v025",
    "region": "v024",
    "district": "sdist",
    "education": "v106",
    "wealth": "v190",
    "ever_married_sample": "v020",
    "children_ever_born": "v201",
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


def recognise(data: Dataset) -> Dataset:
    """The dataset with its layout and design filled in, if it follows a known layout."""
    if not all(data.find(name) for name in ("v005", "v008", "v011")):
        return data
    roles: dict[str, tuple[str, ...]] = {r: (found,) for r, n in _DHS_WOMAN.items() if (found := data.find(n))}
    for role, stem in _DHS_BIRTH.items():
        pattern = re.compile(rf"{stem}([_$]\d+)?", re.IGNORECASE)
        if names := tuple(v.name for v in data.variables if pattern.fullmatch(v.name)):
            roles[role] = names
    layout = Layout("DHS births", "birth", roles) if data.find("b3") else Layout("DHS women", "woman", roles)
    design = Design(data.find("v005"), data.find("v022", "v023"), data.find("v021", "v001"), weight_divisor=1e6)
    return replace(data, layout=layout, design=design)
