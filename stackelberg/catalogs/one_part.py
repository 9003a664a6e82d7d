"""One part of a catalogue as a scenario of its own, for the commands that take a single part."""

from collections.abc import Sequence

import tomli_w

from stackelberg.errors import InputError, suggestion
from stackelberg.parts.part_game import part_scenario
from stackelberg.parts.rows import PartRow
from stackelberg.parts.skips import reason
from stackelberg.scenario import Scenario
from stackelberg.scenario.uncertain import Spread, figures

_MOST_COMPARED = 20_000  # ids, among which the nearest is sought


def scenario_of_part(rows: Sequence[PartRow], scenario: Scenario, wanted: object) -> Scenario:
    """The scenario of one part, with the demand and the orders that a run would take for it."""
    name = str(wanted).strip()
    row = next((row for row in rows if row.part.id == name), None)
    if row is None:
        near = suggestion(name, [row.part.id for row in rows[:_MOST_COMPARED]])
        raise InputError(f"part: no part '{name:.80}'; {near}", field="part")
    if row.part.reasons:
        raise InputError(f"part: '{name}' cannot be used: {reason(row.part.reasons)}", field="part")
    own = part_scenario(scenario, row.figures, row.forecast.sizes if row.forecast else None)
    title = f"Part {name}" + f" of {scenario.name}" * bool(scenario.name)
    return Scenario.from_dict(own.to_dict() | {"name": title, "uncertain": _ranges(scenario, own)})


def _ranges(chain: Scenario, part: Scenario) -> dict[str, Spread]:
    """The ranges of `[uncertain]` that still fit. A fixed range does not fit a replaced figure."""
    old, new = figures(chain), figures(part)
    return {
        field: spread
        for field, spread in chain.uncertain.items()
        if field in new and (isinstance(spread, str) or old[field].value == new[field].value)
    }


def as_toml(scenario: Scenario) -> str:
    """The text of its file, with the long table of order sizes last."""
    data = scenario.to_dict()
    orders = {"orders": data.pop("orders")} if "orders" in data else {}
    return f"{tomli_w.dumps(data)}\n{tomli_w.dumps(orders)}".rstrip()
