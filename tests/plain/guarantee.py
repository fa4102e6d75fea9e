"""The MGWP model and the maturity guarantee, one scenario at a time in high precision."""

from mpmath import exp, log, mp, mpf


def total_returns(model, dividend_shocks, yield_shocks):
    """1 + I[t] for t = 1..T, straight from prices and dividends."""
    with mp.workdps(40):
        a = mpf(model.yield_persistence)
        dividends = [mpf(1)]
        for shock in dividend_shocks:
            dividends.append(dividends[-1] * exp(model.dividend_growth + mpf(shock)))
        yields = [mpf(model.initial_yield or model.mean_yield)]
        for shock in yield_shocks:
            yields.append(exp(a * log(yields[-1]) + (1 - a) * log(model.mean_yield) + shock))
        prices = [dividends[t + 1] / yields[t] for t in range(len(yields))]
        return [
            (prices[t] + (1 - model.tax) * dividends[t]) / prices[t - 1]
            for t in range(1, len(prices))
        ]


def claim_ratios(points, growth, discount_rate=0.04):
    """The plain and discounted ratios for points given as dicts with every field."""
    claims = discounted = assured = 0
    for point in points:
        fund, policies = point["fund"], point["count"]
        for year in range(point["term"]):
            if point["premium_type"] == "regular":
                fund += point["premium"]
            fund *= growth[year] * (1 - point["charge"])
            policies -= policies * point["mortality"]
            policies -= policies * point["lapse"]
        claim = policies * max(0, point["guarantee"] - fund)
        claims += claim
        discounted += claim / (1 + discount_rate) ** point["term"]
        assured += point["count"] * point["guarantee"]
    return float(claims / assured), float(discounted / assured)
