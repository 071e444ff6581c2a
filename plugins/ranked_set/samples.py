"""A ranked set sample: typed as counts, held in a dataset, or drawn from one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.codes import Codebook, measured, warn_of_codes

from .form import LARGEST_SET


@dataclass(frozen=True)
class Ranked:
    """Units and events at each rank, lowest first. There are no events until the outcome has been measured."""

    sizes: IntArray
    events: IntArray | None


def typed(options: Options) -> Ranked:
    counts, cycles = np.array(options["counts"]), options["cycles"]
    if not len(counts):
        if options["set_size"] is None or options["proportion"] is None:
            raise UserError(
                "Give the events at each rank ('counts'), or 'set_size' and 'proportion' to plan a sample.", "counts"
            )
        return Ranked(np.full(options["set_size"], cycles), None)
    if not 2 <= len(counts) <= LARGEST_SET or options["set_size"] not in (None, len(counts)):
        wanted = options["set_size"] or f"from 2 to {LARGEST_SET}"
        raise UserError(f"Give one count for each rank: {wanted}, not {len(counts)}.", "counts")
    for rank, count in enumerate(counts, 1):
        if count % 1 or count > cycles:
            raise UserError(f"Rank {rank}: {count:g} is not a number of events among {cycles:,} units.", "counts")
    return Ranked(np.full(len(counts), cycles), counts.astype(int))


def held(data: Dataset, options: Options, result: Result) -> Ranked:
    if not options["outcome"]:
        raise UserError("Choose the yes/no outcome that was measured ('outcome').", "outcome")
    ranks = data.numbers(options["rank"], complete=True)
    bad = (ranks < 1) | (ranks > LARGEST_SET) | (ranks % 1 > 0)
    data.refuse(options["rank"], bad, f"{{value}} is not a rank from 1 to {LARGEST_SET}", "Correct it.")
    if np.ptp(ranks) == 0:
        raise UserError(f"Column '{options['rank']}' is constant. A ranked set sample has several ranks.", "rank")
    return _tally(ranks.astype(int) - 1, _outcome(data, options, result), result, {})


def drawn(data: Dataset, options: Options, rng: np.random.Generator, result: Result) -> Ranked:
    """Section 4: from each cycle's s sets of s units, take the lowest of the first set, the second of the next..."""
    column, s, cycles = options["rank_by"], options["set_size"], options["cycles"]
    if s is None:
        raise UserError("To draw a sample, give the number of units in a set ('set_size').", "set_size")
    values = measured(data, column)
    warn_of_codes(data, column, values, result)
    frame = np.flatnonzero(~np.isnan(values))
    if len(frame) < cycles * s**2:
        raise UserError(
            f"{cycles:,} cycles with sets of {s} need {cycles * s**2:,} rows with a value of '{column}', and there "
            f"are {len(frame):,}. That allows {len(frame) // s**2:,} cycles at most.",
            "cycles",
        )
    if np.ptp(values[frame]) == 0:
        raise UserError(f"Column '{column}' is constant, so it cannot rank the units. Choose another.", "rank_by")
    sets = rng.choice(frame, (cycles * s, s), replace=False)
    cycle, rank = np.divmod(np.arange(cycles * s), s)
    # A set is in random order, so a stable sort breaks its ties at random.
    rows = np.take_along_axis(sets, values[sets].argsort(kind="stable"), 1)[np.arange(len(sets)), rank]
    result.add_table(
        "sample",
        {"row": data.row_numbers[rows], "cycle": cycle + 1, "rank": rank + 1, "value": values[rows]},
        "The units drawn",
        labels={"row": "Row", "cycle": "Cycle", "rank": "Rank", "value": column},
        shown=not options["outcome"],
        records=True,
    )
    left_out = {"not drawn": len(frame) - len(rows), f"with no value of '{column}'": data.n_rows - len(frame)}
    if not options["outcome"]:
        result.count_rows(len(rows), left_out)
        return Ranked(np.full(s, cycles), None)
    outcome = _outcome(data, options, result)
    ranked = _tally(rank, outcome[rows], result, left_out)
    result.note(f"In all the rows that could be drawn, the proportion is {np.nanmean(outcome[frame]):.4f}.")
    return ranked


def _outcome(data: Dataset, options: Options, result: Result) -> FloatArray:
    groups = data.categories(options["outcome"])
    event, unknown = groups.index(options["event"], "event"), np.isnan(Codebook(data).read(groups.column))
    levels = np.unique(groups.codes[~unknown])
    if event not in levels:
        raise UserError(
            f"'{options['event']}' stands for no answer, so it cannot be the event. Choose another.", "event"
        )
    if len(levels) == 1:
        raise UserError(
            f"Column '{groups.column}' is constant (always '{options['event']}'), so the event cannot be told from "
            "its absence. If it truly never or always happened, type the counts instead.",
            "outcome",
        )
    others = "the other level" if len(levels) == 2 else f"all {len(levels) - 1:,} other levels"
    (result.note if len(levels) == 2 else result.warn)(
        f"The event is '{groups.column}' = {options['event']}, against {others}."
    )
    return np.where(unknown, np.nan, groups.codes == event)


def _tally(rank: IntArray, outcome: FloatArray, result: Result, left_out: dict[str, int]) -> Ranked:
    known = ~np.isnan(outcome)
    sizes, events = (np.bincount(rank, chosen).astype(int) for chosen in (known, outcome == 1))
    if sizes.min() < 2:
        raise UserError(f"Rank {sizes.argmin() + 1} has fewer than 2 units with an outcome; every rank needs 2.")
    if np.ptp(sizes):
        result.warn(
            "The ranks have different numbers of units. The ranked set estimators allow for that; the two that "
            "treat the sample as simple random are biased by it."
        )
    result.count_rows(known.sum(), {**left_out, "with no outcome": (~known).sum()})
    return Ranked(sizes, events)
