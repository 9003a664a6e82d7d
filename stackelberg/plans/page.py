from stackelberg.plans.result import StockPlan


def render(result: StockPlan) -> str:
    raise NotImplementedError
