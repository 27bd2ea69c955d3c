"""Inputs that cover the whole of every slider, ends included."""

import math

from hypothesis import strategies as st

import cdodash as cdo


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


rhos = st.floats(0, 0.9999) | st.sampled_from([0, 1e-6, 0.01, 0.99, 1])
hazards = log_uniform(0.0005, 0.5) | st.just(0.0)
recoveries = st.floats(0, 0.99)
models = st.one_of(
    st.just(cdo.Gaussian()),
    log_uniform(0.2, 20).map(cdo.ShiftedGamma),
    st.builds(lambda a, skew: cdo.NIG(a, a * skew), log_uniform(0.3, 50), st.floats(-0.95, 0.95)),
    st.floats(2.5, 30).map(cdo.DoubleT),
)


def _beta(kind):
    def law(mean, share):
        return kind(mean, share * math.sqrt(mean * (1 - mean)))

    return st.builds(law, st.floats(0.05, 0.95), st.floats(0, 0.99))


lgds = st.none() | _beta(cdo.BetaLGD) | _beta(cdo.FactorBetaLGD)
lgds |= st.sampled_from([cdo.MarkdownLGD(0), cdo.DiscreteLGD()])


@st.composite
def pools(draw):
    lgd = draw(lgds)
    if draw(st.booleans()):
        size = draw(st.sampled_from([1, 2, 10, 125, 400, None]))
        return cdo.Pool(draw(hazards), draw(recoveries), size, lgd=lgd)
    size = draw(st.integers(2, 8))

    def each(values):
        return draw(st.lists(values, min_size=size, max_size=size))

    is_beta = isinstance(lgd, cdo.BetaLGD | cdo.FactorBetaLGD)
    recovery = 0.4 if is_beta else each(recoveries)
    return cdo.Pool(each(hazards), recovery, weights=each(st.floats(0.1, 5)), lgd=lgd)
