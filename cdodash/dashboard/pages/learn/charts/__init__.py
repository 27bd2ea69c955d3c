"""The live charts that a lesson can name in its `chart:` line."""

from cdodash.dashboard.pages.learn.charts import (
    bootstrap,
    crisis,
    hedging,
    large_pool,
    markdown,
    random_lgd,
    smile,
    tails,
    tranches,
    waterfall,
)

CHARTS = {
    "tranches": tranches.CHART,
    "smile": smile.CHART,
    "bootstrap": bootstrap.CHART,
    "tails": tails.CHART,
    "random-lgd": random_lgd.CHART,
    "markdown": markdown.CHART,
    "crisis": crisis.CHART,
    "large-pool": large_pool.CHART,
    "hedging": hedging.CHART,
    "waterfall": waterfall.CHART,
}
