"""Dates as people write them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from fertdesk.data.survey import Calendar, Layout

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "जनवरी फरवरी मार्च अप्रैल मई जून जुलाई अगस्त सितंबर अक्टूबर नवंबर दिसंबर",
    "জানুয়ারি ফেব্রুয়ারি মার্চ এপ্রিল মে জুন জুলাই আগস্ট সেপ্টেম্বর অক্টোবর নভেম্বর ডিসেম্বর",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?|:)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|[-+]\d\d:?(?:\d\d)?)?$"
)
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th|er)\b| (?:of|de)(?= )")
_PARTS = re.compile(r"\d+|[^\d\s/.,-]+")
_DAYS_IN_MONTH = {"nepali": 32, "ethiopian": 30, "afghan": 31}


@dataclass(frozen=True)
class SpelledDate:
    """Year, month and day under each order that the spelling allows; the key is "" if the spelling settles it."""

    orders: dict[str, tuple[int, int, int]]
    time: timedelta = timedelta()
    short_year: bool = False

    def value(self, order: str, calendar: Calendar) -> datetime | float | None:
        """The date; in another calendar, its century-month code. None if there is no such day."""
        parts = self.orders.get("") or self.orders.get(order)
        if parts is None:
            return None
        year, month, day = parts
        if calendar != "gregorian":
            months = 13 if calendar == "ethiopian" else 12
            if self.short_year or not (1 <= month <= months and 1 <= day <= _DAYS_IN_MONTH[calendar]):
                return None
            # Pagume, the thirteenth month, has five or six days.
            return float(Layout(calendar=calendar).month_code(year, min(month, 12)))
        try:
            return datetime(year, month, day) + self.time
        except (ValueError, OverflowError):
            return None


def read_date(text: str) -> SpelledDate | None:
    """None unless the text has the shape of a date. "15-19" and "Oct-14" have not."""
    if not 6 <= len(text) <= 50:
        return None
    text, time = text.casefold(), timedelta()
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        text, time = text[: clock.start()], timedelta(hours=hour, minutes=int(clock[2]), seconds=int(clock[3] or 0))
    text = _NOISE.sub("", text)
    parts = _PARTS.findall(text)
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(words) > 1 or (words and words[0] not in _MONTHS) or any(len(n) not in (1, 2, 4) for n in numbers):
        return None
    years = [number for number in numbers if len(number) == 4]
    if len(years) > 1 or (years and not 1300 <= int(years[0]) <= 2600):
        return None
    small = [int(number) for number in numbers if len(number) < 4]
    if words:
        month = _MONTHS[words[0]]
        if years and len(small) <= 1:
            return SpelledDate({"": (int(years[0]), month, small[0] if small else 1)}, time)
        if not years and len(small) == 2:
            return SpelledDate({"": (_full_year(small[1]), month, small[0])}, time, True)
        return None
    if re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
        return SpelledDate({"": (int(years[0]), small[0], 1)}) if 1 <= small[0] <= 13 else None
    if not re.fullmatch(r"\d+ ?([-/.]) ?\d\d? ?\1 ?\d+\.?", text):
        return None
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return SpelledDate({"": (first, second, third)}, time)
    if len(numbers[2]) == 1:
        return None
    year = third if years else _full_year(third)
    orders = {"dmy": (year, second, first), "mdy": (year, first, second)}
    if not years and len(numbers[0]) == 2:
        orders["ymd"] = (_full_year(first), second, third)
    return SpelledDate(orders, time, not years)


def _full_year(short: int) -> int:
    """Survey dates lie in the past: the latest year with these digits that has begun."""
    now = date.today().year
    return now - (now - short) % 100
