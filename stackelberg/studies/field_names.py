"""Scenario fields in plain words, for the axes and tables that go into a paper."""

_OF_THE_CHAIN = {
    "times.supply": "supply time",
    "times.regular": "regular shipping time",
    "times.emergency": "emergency shipping time",
    "times.transshipment": "transshipment time",
    "costs.holding": "holding cost",
    "costs.waiting": "waiting cost",
    "costs.regular": "regular shipping cost",
    "costs.emergency": "emergency shipping cost",
    "costs.transshipment": "transshipment cost",
    "costs.lost_sale": "cost of a lost sale",
    "game.retailer_share": "retailers' share R",
    "game.transshipment_price": "transshipment price",
    "distributor.holding": "distributor's holding cost",
    "distributor.stock": "distributor's stock",
    "outside.time": "wait for the outside source",
    "outside.cost": "cost of the outside source",
    "orders.size": "mean order size",
    "orders.pack": "pack size",
    "simulation.supply": "law of the supply time",
    "simulation.supply_spread": "spread of the supply time",
    "target.fill_rate": "target fill rate",
    "target.wait": "target wait",
}
_OF_A_GROUP = {
    "demand": "demand at {}",
    "count": "number of firms in {}",
    "tier": "tier of {}",
    "holding": "holding cost at {}",
    "waiting": "waiting cost at {}",
    "lost_sale": "cost of a lost sale at {}",
    "impatient": "impatient share at {}",
    "hold_back": "hold-back level at {}",
    "stock": "stock at {}",
    "trigger": "trigger at {}",
}


def field_name(field: str) -> str:
    """Name a field in plain words. One that has no such name keeps its dotted one."""
    table, _, rest = field.partition(".")
    group, _, key = rest.rpartition(".")
    if table == "retailers" and key in _OF_A_GROUP:
        return _OF_A_GROUP[key].format(group)
    if (subsidized := field.removeprefix("game.holding_subsidy.")) != field:
        return f"holding subsidy for {subsidized}"
    return _OF_THE_CHAIN.get(field, field)
