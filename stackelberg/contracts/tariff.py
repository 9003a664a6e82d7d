"""One tariff for many parts: chosen on one sample, judged on another, and given its lump sums."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.contracts.bargaining import in_proportion
from stackelberg.contracts.sampled_play import Offer, Plays, SampledPlay, Stage
from stackelberg.contracts.settlement import settle
from stackelberg.contracts.signed_tariff import signed_lump_sums, signed_tariff
from stackelberg.contracts.tariff_choice import Losses, choose
from stackelberg.contracts.tariff_result import PlayedPart, TariffContract, TriedTariff
from stackelberg.contracts.terms import Tariff
from stackelberg.decisions.options import Option
from stackelberg.estimation.noise import sample_error
from stackelberg.estimation.verdict import UNDECIDED, verdict_within
from stackelberg.ingest import Part, length_of
from stackelberg.scenario import Scenario, party_counts
from stackelberg_solver.chain import Floats


class Stages(NamedTuple):
    """The samples on which tariffs are screened, then compared, and the chosen one is judged."""

    rough: Stage
    careful: Stage
    judging: Stage


class Agreed(NamedTuple):
    """What is known from all parts about the agreed levels. Money is per year.

    Attributes:
        saving, error: what those levels save the chain, and the ± of that.
        costs_today: what a member of each party pays. The saving is split in proportion to these.
        price_share: a year's holding cost over the price, if that is the same for all parts.
        gains: a function from a tariff to each party's gain at those levels, before lump sums. A
            plan knows this from all its parts. A catalogue does not, and leaves it to the sample.
    """

    saving: float
    error: float
    costs_today: Floats
    price_share: float | None
    gains: Callable[[Tariff], Floats] | None = None


class Search(NamedTuple):
    """The outcome of a search: the best tariff, all that were tried, and the ids that chose."""

    tariff: Tariff
    tried: tuple[TriedTariff, ...] = ()
    choosers: frozenset[str] = frozenset()


def search_tariff(
    play: SampledPlay, offer: Offer, first: Sequence[Tariff], stages: Stages, saving: float
) -> Search:
    """Find the tariff under which selfish play loses least of this yearly saving.

    If the scenario holds a signed tariff, that one is taken, and nothing is searched.
    """
    if signed := signed_tariff(play.scenario):
        return Search(signed)
    year, choosers = length_of("year", play.scenario), set[str]()

    def measure(stage: Stage) -> Callable[[Sequence[Tariff]], Losses]:
        def losses(tariffs: Sequence[Tariff]) -> Losses:
            plays = play.play(stage, [offer._replace(tariff=each) for each in tariffs])
            choosers.update(each.row.part.id for each in plays[0].parts)
            return {tariff: own.losses for tariff, own in zip(tariffs, plays, strict=True)}

        return losses

    chosen = choose(play.scenario, first, measure(stages.rough), measure(stages.careful))
    tried = {
        tariff: TriedTariff(
            tariff.price,
            float(np.max(tariff.subsidy)),
            saving - year * float(own.mean()),
            stage.orders(play.settings),
        )
        for stage, losses in ((stages.rough, chosen.rough), (stages.careful, chosen.careful))
        for tariff, own in losses.items()
    }
    return Search(chosen.tariff, tuple(tried[each] for each in sorted(tried)), frozenset(choosers))


def saving_acting_alone(
    plays: Plays, saving: float, error: float | None, scenario: Scenario
) -> tuple[float, float]:
    """What is left of a yearly saving where selfish play ends, and the ± of that."""
    losses = length_of("year", scenario) * plays.losses
    return saving - float(losses.mean()), math.hypot(float(sample_error(losses)), error or 0.0)


def with_saving_acting_alone(option: Option, plays: Plays, scenario: Scenario) -> Option:
    """Add to an option what it saves once single retailers have chosen their own stock."""
    saving, error = saving_acting_alone(plays, option.saving, option.saving_error, scenario)
    return replace(option, saving_acting_alone=saving, saving_acting_alone_error=error)


def contract_from(
    scenario: Scenario, search: Search, plays: Plays, agreed: Agreed, agreed_levels: str
) -> TariffContract:
    """Judge a tariff by its play on a sample, and find the lump sums that split its saving.

    If the scenario holds a signed tariff, its lump sums are kept instead.
    """
    parties, year, tariff = party_counts(scenario), length_of("year", scenario), search.tariff
    names, counts = list(parties), np.array(list(parties.values()))
    split = in_proportion(1.0, agreed.costs_today, counts)
    saving, error = saving_acting_alone(plays, agreed.saving, agreed.error, scenario)
    played = np.array([each.gains / counts for each in plays.played])
    expected = np.array([each.agreed_gains / counts for each in plays.played])

    def shifts_from(gains: Floats) -> Floats:
        """How much selfish play changes each party's yearly gain, as each sampled part has it."""
        return year * (played - gains) / plays.shares[:, None]

    if agreed.gains is None:
        # A catalogue knows only the chain's saving. So each party starts from its share of that
        # saving, and the sample estimates how far its real gain lies from that share.
        shifts = shifts_from(np.outer(expected @ counts, split))
        direct = split * agreed.saving + shifts.mean(axis=0)
        errors = sample_error(shifts)
    else:
        # A plan knows each party's gain at the agreed levels. The sample is too noisy to say which
        # dealer bears the loss from selfish play, so that loss is split like the saving. What the
        # sample says of one dealer only widens that dealer's error.
        known, shifts = agreed.gains(tariff), shifts_from(expected)
        direct = known + split * (saving - agreed.saving)
        errors = np.hypot(sample_error(shifts), known + shifts.mean(axis=0) - direct)
    errors = np.hypot(errors, split * agreed.error)
    transfers = signed_lump_sums(scenario)
    transfers = split * saving - direct if transfers is None else transfers
    gains, lost = direct + transfers, agreed.saving - saving
    verdicts = map(verdict_within, -gains, errors, agreed.costs_today)
    parts = _played_parts(plays, search.choosers, agreed_levels, year)
    subsidies = np.broadcast_to(tariff.subsidy, len(scenario.retailers)).tolist()
    lost_error = float(sample_error(year * plays.losses))

    def by_party(values: Floats) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return TariffContract(
        transshipment_price_years=tariff.price,
        transshipment_price_share=agreed.price_share
        and float(f"{tariff.price * agreed.price_share:.12g}"),
        holding_subsidy_share={
            g.name: s for g, s in zip(scenario.retailers, subsidies, strict=True)
        },
        saving_per_year=saving,
        saving_per_year_error=error,
        share_of_optimum=saving / agreed.saving,
        share_of_optimum_error=math.hypot(lost_error, lost / agreed.saving * agreed.error)
        / agreed.saving,
        share_on_other_parts=_share_on_others(parts, plays.shares),
        gain_per_year=by_party(gains),
        gain_per_year_error=by_party(errors),
        undecided=tuple(n for n, own in zip(names, verdicts, strict=True) if own == UNDECIDED),
        payments=settle(names, counts.tolist(), transfers.tolist()),
        transfer=by_party(transfers),
        parts_tried=len({each.part for each in parts}),
        sample=parts,
    )


def price_share_of(parts: Sequence[Part], scenario: Scenario) -> float | None:
    """The holding rate, if every part's holding cost is that rate times its price."""
    rate, year = scenario.catalog.holding_rate, length_of("year", scenario)
    if rate and all(math.isclose(part.holding * year, rate * (part.price or 0)) for part in parts):
        return rate
    return None


def _played_parts(
    plays: Plays, choosers: frozenset[str], agreed: str, year: float
) -> tuple[PlayedPart, ...]:
    return tuple(
        PlayedPart(
            part=part.row.part.id,
            distributor_stock=part.levels[agreed][0],
            retailers=own.policies,
            settled=own.settled,
            saving_per_year=year * float(own.gains.sum()),
            optimum_saving_per_year=year * float(own.agreed_gains.sum()),
            chose=part.row.part.id in choosers,
        )
        for part, own in zip(plays.parts, plays.played, strict=True)
    )


def _share_on_others(parts: Sequence[PlayedPart], shares: Floats) -> float | None:
    """The share of the saving that is kept on the parts that had no say in the choice."""
    weights = np.array([not part.chose for part in parts]) / shares
    best = weights @ [part.optimum_saving_per_year for part in parts]
    return float(weights @ [part.saving_per_year for part in parts] / best) if best > 0 else None
