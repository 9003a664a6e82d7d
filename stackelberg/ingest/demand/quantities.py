"""What each cell of demand counts for: blanks, faults, signs, and lines that are left out."""

import numpy as np

from stackelberg.ingest.demand import movements, refusals
from stackelberg.ingest.demand.roster import Listing, Owned, first_of_each, row_to_name
from stackelberg.ingest.demand.span import OUTSIDE, UNREADABLE, Dating
from stackelberg.ingest.facts import Fault, Reason
from stackelberg.ingest.tables.numbers import LARGEST, Figure, Numbers, fault_of


def quantities(file: Owned, dating: Dating, numbers: Numbers) -> tuple[np.ndarray, int]:
    """The cells, with NaN for no observation and 0 for a fault; and the blanks in doubt."""
    listing, catalog = file.listing, file.listing.scenario.catalog
    body, layout, findings = listing.body, listing.layout, listing.findings
    assert layout.demand
    figure, kind, values = layout.demand, dating.calendar.kind, numbers.values
    gaps = numbers.unobserved if kind == "history" else numbers.empty
    blanks = int(numbers.empty.sum()) if kind == "history" else 0
    zeros = catalog.blank == "zero" or (catalog.blank is None and not (values == 0).any())
    empty = numbers.empty.min(axis=1)
    if layout.incoming:  # A receipt has its quantity there.
        empty &= listing.reader.read(body, Figure("quantity", [layout.incoming])).empty[:, 0]
    if kind == "log" and catalog.blank != "zero" and empty.any():
        findings.warn("no_quantity", rows=body.listed(empty))
    if zeros or kind != "history":
        values[numbers.empty] = 0
    if zeros and blanks and catalog.blank is None:
        findings.note("blanks_zero", count=blanks)
    if layout.date:
        _leave_out_undated(file, dating, values)
        _leave_out_movements(listing, dating, values)
    lowest = 0 if catalog.returns == "skip" or kind == "rate" else -LARGEST
    faulty = ~((values >= lowest) & (values <= LARGEST)) & ~gaps
    for row in first_of_each(file.owner, faulty.any(axis=1)):
        column = int(faulty[row].argmax())
        label = figure.labels[column]
        where = label.name if figure.name == "history" else None
        cells, number = (body.text(row, label),), row_to_name(listing, row)
        reason = Reason(fault_of(values[row, column]), figure.name, cells, where, number)
        file.roster.blame(file.owner[row], reason)
    values[faulty | body.slipped[:, None]] = 0
    negative, positive = int((values < 0).sum()), int((values > 0).sum())
    mostly = negative > (max(positive, 1) if catalog.returns == "net" else 0)
    # In a log, a few receipts weigh as much as all the issues, so its sum tells nothing.
    outweigh = catalog.returns == "net" and (kind == "log" or np.nansum(values) < 0)
    if mostly and (not positive or outweigh):
        raise refusals.wrong_sign(negative, positive, catalog.sign)
    if negative and catalog.returns == "ignore":
        findings.note("returns_ignored", count=negative, units=-float(values[values < 0].sum()))
        values[values < 0] = 0
    return values, 0 if zeros or catalog.blank else blanks


def _leave_out_undated(file: Owned, dating: Dating, values: np.ndarray) -> None:
    """A line without a date costs only itself, unless none of its part's lines has one."""
    listing, roster, owner, *_ = file
    body, column, unknown = listing.body, listing.layout.date, dating.periods == UNREADABLE
    if column and (undated := unknown & (values != 0).any(axis=1)).any():
        units = float(np.nansum(np.abs(values[undated])))
        cell = body.text(int(undated.argmax()), column)
        listing.findings.warn("undated", rows=body.listed(undated), units=units, cell=cell)
        for row in first_of_each(owner, undated & ~np.isin(owner, owner[~unknown])):
            fault = Fault.UNREADABLE if (cell := body.text(row, column)) else Fault.ABSENT
            roster.blame(owner[row], Reason(fault, "date", (cell,) * bool(cell), row=body.row(row)))
    values[unknown | (dating.periods == OUTSIDE)] = 0


def _leave_out_movements(listing: Listing, dating: Dating, values: np.ndarray) -> None:
    """Set the lines that are no demand to zero. Each step sees what the earlier ones left."""
    ids = listing.ids.codes
    if listing.body.joined:
        values[movements.repeated_lines(listing, ids, dating.times, values.sum(axis=1))] = 0
    if dating.days is not None and values.shape[1] == 1:
        values[movements.transfers(listing, ids, dating.days, values[:, 0])] = 0
        if listing.scenario.catalog.returns == "net":
            values[movements.write_offs(listing, values[:, 0])] = 0
