"""All that a plugin may import from the host, besides ``fertdesk.stats``. It loads neither Qt nor pandas."""

from fertdesk.api.charts import Axis, Chart
from fertdesk.api.context import Context
from fertdesk.api.data_fields import Column, Columns, Level, Levels, OtherData
from fertdesk.api.fields import NO_DATA, WITH_DATA, Field, Options, When
from fertdesk.api.grid import Grid, GridColumn
from fertdesk.api.hooks import hookimpl
from fertdesk.api.method import API_VERSION, Example, GuideAnswer, Method, Topic
from fertdesk.api.results import Result
from fertdesk.api.survey_fields import (
    age_fields,
    calendar_fields,
    count_fields,
    design_fields,
    domain_field,
    history_fields,
    interval_fields,
    level_field,
    per_birth_field,
    reproduction_fields,
    survival_fields,
    variance_field,
)
from fertdesk.api.value_fields import Choice, Integer, Number, Numbers, Seed, Switch, Text
from fertdesk.data.arrays import Array, BoolArray, FloatArray, IntArray
from fertdesk.data.categories import Categories
from fertdesk.data.dataset import Dataset
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError

__all__ = [
    "API_VERSION",
    "NO_DATA",
    "WITH_DATA",
    "Array",
    "Axis",
    "BoolArray",
    "Categories",
    "Chart",
    "Choice",
    "Column",
    "Columns",
    "Context",
    "Dataset",
    "Example",
    "Field",
    "FloatArray",
    "Grid",
    "GridColumn",
    "GuideAnswer",
    "IntArray",
    "Integer",
    "Level",
    "Levels",
    "Method",
    "Number",
    "Numbers",
    "Options",
    "OtherData",
    "Result",
    "Seed",
    "Switch",
    "Text",
    "Topic",
    "UserError",
    "Variable",
    "When",
    "age_fields",
    "calendar_fields",
    "count_fields",
    "design_fields",
    "domain_field",
    "history_fields",
    "hookimpl",
    "interval_fields",
    "level_field",
    "per_birth_field",
    "reproduction_fields",
    "survival_fields",
    "variance_field",
]
