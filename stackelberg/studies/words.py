"""A study in sentences, and its table by factor level."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.studies.field_names import field_name
from stackelberg.studies.result import LevelSummary, Study, StudyRow
from stackelberg.studies.summary import MOST_LEVELS

_MOST_PARTIES = 4
_MOST_REASONS = 3
_FLAGS = {
    "near_tie": "noise leaves another equilibrium open. The verdicts allow for that, but the costs "
    "and their errors are those of the best guess",
    "least_regret": "a game has no pure equilibrium, and its profile of least regret stands in",
    "exhaustive": "the search for an equilibrium took an unproven shortcut",
    "optimum_exhaustive": "the optimum comes from local search, so the price of anarchy may be "
    "too low",
    "formula_weak": "the formula is known to be weak, or ignores [simulation]",
}


def blocks(study: Study) -> Iterator[Block]:
    yield _opening(study)
    if study.overall.solved:
        yield summary_table(study)


def _opening(study: Study) -> str:
    overall = study.overall
    if not overall.solved:
        return "No instance could be solved."
    hurt = sum(HURT in row.verdict.values() for row in study.rows)
    verdicts = [set(row.verdict.values()) for row in study.rows]
    unsure = sum(UNDECIDED in each and HURT not in each for each in verdicts)
    sentence = (
        f"Sharing hurts some party in {hurt:,} of {say.plural(overall.solved, 'instance')}"
        + f", and may do so in {unsure:,} more" * bool(unsure)
        + f", by {_models(study.rows)}."
    )
    if overall.price_of_anarchy_sharing is None:
        return sentence
    return (
        f"{sentence} The mean price of anarchy is {overall.price_of_anarchy_no_sharing:.2f} "
        f"without sharing and {overall.price_of_anarchy_sharing:.2f} with it."
    )


def summary_table(study: Study, narrow: bool = False) -> TextTable:
    """A `narrow` table fits a printed page, by leaving out the highest prices of anarchy."""
    parties, rows = study.parties[:_MOST_PARTIES], list[Sequence[str]]()
    for factor, summaries in groupby(study.levels, lambda each: each.factor):
        own = list(summaries)
        labels = say.distinct(["as written" if each.level is None else each.level for each in own])
        rows.append([field_name(str(factor))])
        for label, summary in zip(labels, own, strict=True):
            rows.append(_cells(f"  {label}", summary, parties, narrow))
    rows.append(_cells("all", study.overall, parties, narrow))
    shown = "without sharing and then with it" if narrow else "with the highest in brackets"
    caption = (
        f"Means over the instances at each level, by {_models(study.rows)}. The saving is the "
        "share of the chain's cost that sharing saves. The price of anarchy (PoA) is the chain's "
        f"cost in equilibrium over that of one owner, {shown}. Each party's "
        "column counts the instances in which sharing hurts it"
    )
    undecided = any(study.overall.undecided[name] for name in parties)
    caption += ", and a ? those too close to call." if undecided else "."
    if len(parties) < len(study.parties):
        caption += f" Only the first {len(parties)} parties are shown."
    levels = (len({row.values.get(factor) for row in study.rows}) for factor in study.factors)
    if any(count > MOST_LEVELS for count in levels):
        caption += f" Factors with over {MOST_LEVELS} levels are left out."
    ratios = ["PoA"] if narrow else ["PoA, no sharing", "PoA, sharing"]
    headers = ["level", "solved", "saving", *ratios, *parties]
    return TextTable(headers, rows, "l" + "r" * (len(headers) - 1), caption)


def _cells(label: str, summary: LevelSummary, parties: Sequence[str], narrow: bool) -> list[str]:
    ratios = [
        (summary.price_of_anarchy_no_sharing, summary.highest_price_of_anarchy_no_sharing),
        (summary.price_of_anarchy_sharing, summary.highest_price_of_anarchy_sharing),
    ]
    cells = ["" if mean is None else f"{mean:.2f} ({highest:.2f})" for mean, highest in ratios]
    if narrow:
        cells = ["→".join(f"{mean:.2f}" for mean, _ in ratios if mean is not None)]
    verdicts = ((summary.hurt[name], summary.undecided[name]) for name in parties)
    return [
        label,
        f"{summary.solved:,}" + f" of {summary.solved + summary.failed:,}" * bool(summary.failed),
        "" if summary.saving is None else say.percent(summary.saving),
        *cells,
        *(
            (f"{hurt:,}" + f" + {undecided:,}?" * bool(undecided)) * bool(summary.solved)
            for hurt, undecided in verdicts
        ),
    ]


def _models(rows: Sequence[StudyRow]) -> str:
    models = dict.fromkeys(row.model for row in rows if row.model)
    return say.listed(say.MODEL_NAMES[model] for model in models) or "no model"


def warnings(rows: Sequence[StudyRow], simulation_was_due: bool) -> Iterator[str]:
    """Each warning names the column that marks the instances concerned."""
    reasons = Counter(row.failure for row in rows if row.failure)
    for reason, count in reasons.most_common(_MOST_REASONS):
        yield f"{say.plural(count, 'instance')} failed: {reason.removesuffix('.')}."
    if others := sum(count for _, count in reasons.most_common()[_MOST_REASONS:]):
        yield f"{others:,} more failed for other reasons; see the column failure."
    models = Counter(row.model for row in rows if row.model)
    if simulation_was_due and (by_formula := models.total() - models["simulation"]):
        yield (
            f"A formula answered for {say.plural(by_formula, 'instance')} too big to simulate; see "
            "the column model."
        )
    for column, meaning in _FLAGS.items():
        doubtful = not column.endswith("exhaustive")
        if count := sum(getattr(row, column) is doubtful for row in rows):
            yield f"In {say.plural(count, 'instance')}, {meaning}; see the column {column}."
