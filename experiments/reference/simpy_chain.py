"""The chain of docs/background/model.md in plain SimPy, with switches to vary its assumptions."""

import random
from collections import Counter, deque
from collections.abc import Generator
from dataclasses import dataclass, field
from itertools import accumulate

import simpy

from experiments.reference.chain import PlainChain, Retailers, Service

Process = Generator[simpy.Event, None, None]

WARM_UP_LEAD_TIMES = 20


def simpy_chain(
    chain: PlainChain,
    demands: int,
    seed: int,
    supply_spread: float = 1.0,
    donor_by_cover: bool = False,
    wait_for_inbound: bool = False,
) -> list[Service]:
    """Measure each class's service over `demands` customers, who arrive after a warm-up.

    Supply times are gamma, and `supply_spread` is their standard deviation over their mean: 1 is
    exponential, 0 is fixed. With `donor_by_cover` the donor is the one with the most net stock per
    unit of demand. With `wait_for_inbound` an order is no emergency if shipments due within the
    emergency time will lift the retailer above its trigger.
    """
    model = Model(chain, seed, supply_spread, donor_by_cover, wait_for_inbound)
    # Widely spread supply times take longer to fill the manufacturer's pipeline.
    lead_time = (
        chain.supply * max(1.0, supply_spread**2) + chain.regular + (chain.transshipment or 0)
    )
    model.run(max(demands // 20, round(WARM_UP_LEAD_TIMES * lead_time * model.total_demand)))
    return model.run(demands)


@dataclass
class Store:
    """One retailer."""

    kind: Retailers
    net: int
    tally: Counter[str] = field(default_factory=Counter)
    inbound: list[float] = field(default_factory=list)  # when its shipments on the road arrive
    waited: float = 0.0  # backorders integrated over time
    changed: float = 0.0

    def add(self, units: int, now: float) -> None:
        self.waited += max(-self.net, 0) * (now - self.changed)
        self.net += units
        self.changed = now

    def is_low(self, expected: int = 0) -> bool:
        """Whether net stock, with `expected` more units, is at or below the trigger."""
        return self.kind.stock - self.net - expected > self.kind.regular_room

    def can_give(self) -> bool:
        return self.kind.stock - self.net < self.kind.shareable


class Model:
    """The state of the chain and the processes that move it."""

    def __init__(
        self,
        chain: PlainChain,
        seed: int,
        supply_spread: float,
        donor_by_cover: bool,
        wait_for_inbound: bool,
    ) -> None:
        self.chain = chain
        self.supply_spread = supply_spread
        self.donor_by_cover = donor_by_cover
        self.wait_for_inbound = wait_for_inbound
        self.env = simpy.Environment()
        # Separate streams, so that one seed gives every policy the same demand and supply times.
        self.demand_random = random.Random(f"demand {seed}")
        self.supply_random = random.Random(f"supply {seed}")
        self.donor_random = random.Random(f"donor {seed}")
        self.classes = [
            [Store(kind, kind.stock) for _ in range(kind.count)] for kind in chain.retailers
        ]
        self.stores = [store for members in self.classes for store in members]
        self.cumulative_demand = list(accumulate(store.kind.demand for store in self.stores))
        self.total_demand = self.cumulative_demand[-1]
        self.on_hand = chain.depot
        self.backlog: deque[Store] = deque()

    def run(self, demands: int) -> list[Service]:
        """Carry on for `demands` more customers, and measure that stretch alone."""
        start = self.env.now
        for store in self.stores:
            store.tally.clear()
            store.waited, store.changed = 0.0, start
        self.env.run(self.env.process(self.customers(demands)))
        for store in self.stores:
            store.add(0, self.env.now)
        return [_measure(members, self.env.now - start) for members in self.classes]

    def customers(self, demands: int) -> Process:
        for _ in range(demands):
            yield self.env.timeout(self.demand_random.expovariate(self.total_demand))
            (store,) = self.demand_random.choices(self.stores, cum_weights=self.cumulative_demand)
            impatient = self.demand_random.random() < store.kind.impatient
            supply_time = self.supply_time()
            store.tally["arrived"] += 1
            if impatient and store.net <= 0:
                store.tally["lost"] += 1
                continue
            if self.order(store):
                store.add(-1, self.env.now)
                self.env.process(self.resupply(supply_time))

    def supply_time(self) -> float:
        if self.supply_spread == 0:
            return self.chain.supply
        shape = self.supply_spread**-2
        return self.supply_random.gammavariate(shape, self.chain.supply / shape)

    def order(self, store: Store) -> bool:
        """Find a unit for a customer who has just arrived. False if it comes from outside."""
        chain, horizon = self.chain, self.env.now + self.chain.emergency
        expected = sum(due <= horizon for due in store.inbound) if self.wait_for_inbound else 0
        urgent = store.is_low(expected - 1)
        if self.on_hand > 0:
            self.on_hand -= 1
            self.ship(store, urgent)
        elif urgent and (donor := self.donor_for(store)):
            store.tally["transshipped"] += 1
            donor.tally["given"] += 1
            donor.add(-1, self.env.now)
            self.backlog.append(donor)
            loan = chain.emergency if chain.transshipment is None else chain.transshipment
            self.env.process(self.travel(store, loan))
        elif urgent and store.net <= 0 and chain.outside is not None:
            store.tally["outside"] += 1
            store.waited += chain.outside
            return False
        else:
            self.backlog.append(store)
        store.tally["emergency" if urgent else "regular"] += 1
        return True

    def donor_for(self, store: Store) -> Store | None:
        order = store.kind.borrows_from
        for turn in [range(len(self.classes))] if order is None else order:
            # The store itself is about to fall to its trigger, so it is never among them.
            able = [peer for asked in turn for peer in self.classes[asked] if peer.can_give()]
            if able and store.kind.pooled:
                return self.choose(able)
        return None

    def choose(self, able: list[Store]) -> Store:
        if self.donor_by_cover:
            most = max(peer.net / peer.kind.demand for peer in able)
            able = [peer for peer in able if peer.net / peer.kind.demand == most]
        return self.donor_random.choice(able)

    def resupply(self, supply_time: float) -> Process:
        yield self.env.timeout(supply_time)
        if self.backlog:
            store = self.backlog.popleft()
            self.ship(store, store.is_low())
        else:
            self.on_hand += 1

    def ship(self, store: Store, urgent: bool) -> None:
        self.env.process(self.travel(store, self.chain.emergency if urgent else self.chain.regular))

    def travel(self, store: Store, duration: float) -> Process:
        due = self.env.now + duration
        store.inbound.append(due)
        yield self.env.timeout(duration)
        store.inbound.remove(due)
        store.add(1, self.env.now)


def _measure(members: list[Store], duration: float) -> Service:
    tally: Counter[str] = sum((store.tally for store in members), Counter())
    arrived = max(tally["arrived"], 1)  # a short run can miss a slow class altogether
    return Service(
        alpha=tally["transshipped"] / arrived,
        beta=tally["regular"] / arrived,
        emergency=tally["emergency"] / arrived,
        backorders=sum(store.waited for store in members) / (len(members) * duration),
        lost_sales=members[0].kind.demand * tally["lost"] / arrived,
        given=tally["given"] / (len(members) * duration),
        outside=tally["outside"] / arrived,
    )
