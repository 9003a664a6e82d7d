"""Parts that start late, stop early, or hand their demand on to another."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.demand.dates import first_days
from stackelberg.ingest.demand.roster import Owned, first_of_each
from stackelberg.ingest.demand.span import Dating
from stackelberg.ingest.facts import Fault, Reason
from stackelberg.ingest.sources.sheet import fold, quote, value_key
from stackelberg.ingest.tables.numbers import UNOBSERVED
from stackelberg.ingest.tables.timeline import place_of
from stackelberg.scenario import Scenario

_FALSE_ALARMS = 0.05  # The chance of a warning on a catalogue whose demand is steady.
_NOTHING = {"-", "0", "no", "false", *UNOBSERVED}
_MUCH = 0.25  # Of the time covered.


def starts_at_first_demand(scenario: Scenario) -> bool:
    return fold(scenario.catalog.introduced or "") == "first demand"


def heirs_of(files: Sequence[Owned]) -> np.ndarray:
    """For each part, the one that has its demand in the end: itself, unless it is replaced.

    A successor that no file lists is the old part under a new id.
    """
    roster, findings = files[0].roster, files[0].listing.findings
    heirs, pairs, listed = np.arange(len(roster.ids)), [], set(roster.ids)
    positions = {name: part for part, name in reversed(list(enumerate(roster.ids)))}
    for part, name in _cells(files, "replaced_by"):
        if name != roster.ids[part]:
            pairs.append((roster.ids[part], name))
            heirs[part] = positions.setdefault(name, part)
            roster.ids[part] = name if heirs[part] == part else roster.ids[part]
    direct = heirs
    for _ in range(len(heirs).bit_length()):
        heirs = heirs[heirs]
    for part in heirs[direct[heirs] != heirs][:1].tolist():
        problem = f"catalog.replaced_by leads from {quote(roster.ids[part])} back to it"
        raise InputError(problem, field="catalog.replaced_by")
    if pairs:
        # Several parts with one unknown successor may only share a mark, such as "yes".
        unknown = [new for _, new in pairs if new not in listed]
        report = findings.warn if len(set(unknown)) < len(unknown) else findings.note
        report("replaced", pairs=pairs)
    for part in np.flatnonzero(heirs != np.arange(len(heirs))).tolist():
        for reason in roster.reasons.get(part, ()):
            roster.blame(heirs[part], reason)
    return heirs


def first_periods(
    files: Sequence[Owned], heirs: np.ndarray, demand: pd.DataFrame, dating: Dating
) -> np.ndarray:
    """Each part's first observed period, by `catalog.introduced`."""
    roster, scenario = files[0].roster, files[0].listing.scenario
    first, calendar = np.zeros(len(heirs), np.int64), dating.calendar
    if not scenario.catalog.introduced:
        return first
    if calendar.kind == "rate":
        raise InputError("catalog.introduced needs a history or a log", field="catalog.introduced")
    if starts_at_first_demand(scenario):
        starts = demand[demand["quantity"] > 0].groupby("part")["period"].min()
        first[starts.index] = starts
        return first
    if dating.origin is None:
        problem = 'dates in catalog.introduced need periods with years; or set it to "first demand"'
        raise InputError(problem, field="catalog.introduced")
    cells = list(_cells(files, "introduced"))
    column, findings = scenario.catalog.introduced, files[0].listing.findings
    days = first_days([text for _, text in cells], column, scenario, findings)
    for part, text in cells:
        if day := days[text]:
            first[part] = np.clip(place_of(day, calendar.unit) - dating.origin, 0, calendar.periods)
        else:
            roster.blame(heirs[part], Reason(Fault.UNREADABLE, "introduced", (text,)))
    np.minimum.at(first, heirs, first.copy())
    return first


def _cells(files: Sequence[Owned], key: str) -> Iterator[tuple[int, str]]:
    """Each part that has a text in the column of this key, with that text."""
    for listing, roster, owner, *_ in files:
        if label := listing.layout.texts.get(key):
            codes, names = listing.body.texts(label)
            filled = np.array([value_key(name) not in _NOTHING for name in names])[codes]
            rows, chosen = first_of_each(owner, filled), np.zeros(len(roster.ids), np.int64)
            chosen[owner[rows]] = codes[rows]
            for row in first_of_each(owner, filled & (codes != chosen[owner])):
                cells = names[chosen[owner[row]]], names[codes[row]]
                roster.blame(owner[row], Reason(Fault.CONFLICTING, key, cells))
            yield from ((int(owner[row]), names[codes[row]]) for row in rows)


def doubt_lifetimes(demand: pd.DataFrame, dating: Dating, file: Owned) -> None:
    """Warn of parts whose demand all lies near one end, which steady demand would hardly give.

    Steady demand falls in any n of the T periods alike, or of a log's T weeks. So the chance that
    all lie within the first or the last w is C(w, n) / C(T, n).
    """
    demand = demand[~demand["part"].isin(demand["part"][demand["quantity"].isna()])]
    if demand.empty:
        return
    part, period = demand["part"].to_numpy(), demand["period"].to_numpy()
    time = period - np.searchsorted(dating.calendar.unobserved, period)
    if dating.days is not None:
        time = demand["date"].to_numpy("datetime64[W]").astype(np.int64)
    time, new_part = time - time.min(), np.diff(part, prepend=-1) != 0
    firsts, total = np.flatnonzero(new_part), time.max() + 1
    lasts = np.append(firsts[1:], len(part)) - 1
    busy = np.add.reduceat(new_part | (np.diff(time, prepend=-1) != 0), firsts, dtype=np.int64)
    factorial = np.append(0, np.log(np.arange(1, total + 1)).cumsum())
    sides = {"stop_early": (lasts, time[lasts] + 1)}
    if not file.listing.scenario.catalog.introduced:
        sides = {"start_late": (firsts, total - time[firsts])} | sides
    for kind, (rows, window) in sides.items():
        ways_within, ways_in_all = (factorial[n] - factorial[n - busy] for n in (window, total))
        chance = ways_within - ways_in_all
        odd = (chance < np.log(_FALSE_ALARMS / 2 / len(rows))) & (window < (1 - _MUCH) * total)
        if odd.any():
            ranked = rows[odd][np.argsort(chance[odd], kind="stable")]
            parts = [(file.roster.ids[part[n]], dating.title(int(period[n]))) for n in ranked]
            file.listing.findings.warn(kind, parts=parts)
