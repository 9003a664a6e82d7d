"""Which column holds which figure, and in which unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from stackelberg.ingest.demand.history import PeriodColumn
from stackelberg.ingest.result import TakenColumn
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numbers import Figure


@dataclass
class Layout:
    """The columns of one file, by what they are used for."""

    part: Label
    attributes: dict[str, Figure] = field(default_factory=dict)
    currency: Label | None = None
    lead_time_unit: Label | None = None
    keep: dict[Label, Sequence[str]] = field(default_factory=dict)
    demand: Figure | None = None
    """A rate, a history, or the quantity beside a date."""
    columns: Sequence[PeriodColumn] = ()
    """The period and site of each column of `demand`."""
    groups: Sequence[Figure] = ()
    site: Label | None = None
    within: Sequence[Label] = ()
    """Further columns of places, such as a plant's stores. Their undated rows are added up."""
    date: Label | None = None
    year: Label | None = None
    kinds: Sequence[Label] = ()
    """The columns that may tell issues from receipts, if no filter uses any."""
    measure: Label | None = None
    """The column that says whether a line counts pieces or boxes."""
    incoming: Label | None = None
    """A column In Qty beside the quantity Out Qty. It has the other half of each transfer."""
    texts: dict[str, Label] = field(default_factory=dict)
    """The columns of `introduced` and `replaced_by`."""
    criticality: Label | None = None
    """The column of `catalog.waiting_by`."""
    description: Label | None = None
    by_site: bool = False
    """Whether every site stands for itself, and belongs to no group."""
    spare: Sequence[Label] = ()
    """The other columns of a dated table, which may show rows that are not demand."""

    @property
    def figures(self) -> list[Figure]:
        """One that every data row fills comes first."""
        lead = self.demand if self.date else self.attributes.get("lead_time")
        every = (lead, *self.attributes.values(), self.demand, *self.groups)
        return list({id(figure): figure for figure in every if figure}.values())

    @property
    def keys(self) -> list[Label]:
        return [*filter(None, (self.part, self.site, *self.within, self.date, self.year))]

    @property
    def others(self) -> list[Label]:
        labels = [label for figure in self.figures for label in figure.labels]
        marks = self.currency, self.lead_time_unit, *self.kinds, self.measure, self.incoming
        return [
            *labels,
            *self.keep,
            *self.texts.values(),
            *filter(None, (*marks, self.criticality)),
        ]

    def taken(self, source: str | None) -> Iterator[TakenColumn]:
        single = [("part", self.part), ("site", self.site), ("date", self.date)]
        single += [("lead_time_unit", self.lead_time_unit), *self.texts.items()]
        single += [("waiting_by", self.criticality), ("description", self.description)]
        for key, label in (*single, *(("keep", label) for label in self.keep)):
            if label:
                yield TakenColumn(key, (label.name,), None, source)
        for figure in self.figures:
            key = f"group_demand.{figure.group}" if figure.group else figure.name
            yield TakenColumn(key, tuple(x.name for x in figure.labels), figure.unit, source)
