"""Games solved by plain loops over fixed ranges, with their own cost formulas."""

from functools import cache
from itertools import product

from experiments.reference import PlainChain, Retailers
from stackelberg import Scenario
from stackelberg_solver.chain import NEVER, Batch, Cohort
from tests.solver.chains import FORMULAS, as_batch, measures

MODELS = {model.name: model for model in FORMULAS}


def policies(top, lowest=-1):
    never = [None] * (lowest < -1)
    return [(s, k) for s in range(top + 1) for k in [*never, *range(lowest, max(s, 0))]]


def chain_of(*groups, holding=10, share=0.3, **costs):
    """Groups are dictionaries of their own fields, and are named a, b, c and so on."""
    return Scenario.from_dict(
        {
            "times": {"supply": 30, "regular": 7, "emergency": 2},
            "costs": {"holding": holding, "waiting": 2000, "regular": 50, "emergency": 500} | costs,
            "game": {"retailer_share": share},
            "retailers": [{"name": "abcdefghijkl"[g]} | group for g, group in enumerate(groups)],
        }
    )


@cache
def _measured(model, chain):
    return measures(MODELS[model], chain, 1).tolist()


def costs(scenario, depot, chosen, sharing=True, model="refined"):
    """The distributor's cost, then a member's for each (group, count, policy) in `chosen`."""
    rows = [(scenario.retailers[g], count, policy) for g, count, policy in chosen]
    return _priced(scenario, depot, rows, _measured(model, _plain(scenario, depot, rows, sharing)))


def _plain(scenario, depot, rows, sharing):
    times = scenario.times
    classes = tuple(
        Retailers(g.demand, n, *policy, g.impatient, sharing and g.shares) for g, n, policy in rows
    )
    return PlainChain(times.supply, times.regular, times.emergency, depot, classes)


def _priced(scenario, depot, rows, found):
    price, share = scenario.costs, scenario.game.retailer_share
    extra = price.regular if price.transshipment is None else price.transshipment
    result = [price.holding * depot]
    for (group, count, policy), (alpha, _, urgent, backorders, lost) in zip(
        rows, found, strict=True
    ):
        shipping = group.demand * (alpha * extra + urgent * (price.emergency - price.regular))
        waiting = price.waiting if group.waiting is None else group.waiting
        lost_sale = price.lost_sale if group.lost_sale is None else group.lost_sale
        service = shipping + waiting * backorders + lost_sale * lost
        result[0] += (1 - share) * count * service
        result.append((group.holding or price.holding) * policy[0] + share * service)
    return result


def bloc_costs(scenario, depot, chosen, **options):
    counts = [group.count for group in scenario.retailers]
    return costs(
        scenario, depot, [(g, counts[g], policy) for g, policy in enumerate(chosen)], **options
    )


def cost_table(scenario, depots, choices, sharing=True, model="refined"):
    """`bloc_costs` by (depot, policies), with a list of choices for each group, in one batch."""
    groups, profiles = scenario.retailers, list(product(range(depots + 1), product(*choices)))

    def rows(chosen):
        return [(group, group.count, policy) for group, policy in zip(groups, chosen, strict=True)]

    @cache
    def cohorts(chosen):
        return tuple(
            Cohort(g, n, s, NEVER if k is None else k, sharing and group.shares)
            for g, (group, n, (s, k)) in enumerate(rows(chosen))
        )

    chain, _ = as_batch(_plain(scenario, 0, rows(profiles[0][1]), sharing))
    batch = Batch.of([(depot, cohorts(chosen)) for depot, chosen in profiles])
    found = MODELS[model].evaluate(chain, batch, 1).values[:, :, :5].tolist()
    return {
        (depot, chosen): _priced(scenario, depot, rows(chosen), own)
        for (depot, chosen), own in zip(profiles, found, strict=True)
    }


def equilibrium(scenario, tiers, choices, depots, **options):
    """(depot, policies, costs) in bloc play. `tiers` lists how many groups move at each turn."""
    table = cost_table(scenario, depots, [choices] * sum(tiers), **options)
    return equilibrium_of(table, tiers, choices, depots)


def equilibrium_of(table, tiers, choices, depots):
    """The same, from a `cost_table`."""

    def play(depot, earlier, tiers):
        if not tiers:
            return earlier, table[depot, earlier]
        ends = {
            moves: play(depot, earlier + moves, tiers[1:])
            for moves in product(choices, repeat=tiers[0])
        }

        def own(moves, p):
            return ends[moves][1][len(earlier) + p + 1]

        @cache
        def best_reply(before, after):
            return min(own((*before, other, *after), len(before)) for other in choices)

        def regret(moves):
            return max(
                own(moves, p) / (1 + 1e-9) - best_reply(moves[:p], moves[p + 1 :])
                for p in range(len(moves))
            )

        stable = [moves for moves in ends if regret(moves) <= 0] or [min(ends, key=regret)]
        return _first_best([ends[moves] for moves in stable])

    found = [play(depot, (), tiers) for depot in range(depots + 1)]
    best = _first_best(found)
    return found.index(best), list(best[0]), best[1]


def _first_best(ends):
    least = min(end[1][0] for end in ends)
    return next(end for end in ends if end[1][0] <= least * (1 + 1e-9))


def played(outcome):
    return outcome.distributor.stock, [(each.stock, each.trigger) for each in outcome.retailers]


def paid(outcome):
    return [outcome.distributor.cost, *(each.cost for each in outcome.retailers)]
