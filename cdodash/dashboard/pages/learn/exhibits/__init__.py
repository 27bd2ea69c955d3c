"""The live charts that a lesson can name in its `chart:` line."""

from cdodash.dashboard.pages.learn.exhibits import (
    bootstrap,
    crisis,
    large_pool,
    markdown,
    random_lgd,
    smile,
    tails,
    tranches,
)

EXHIBITS = {
    "tranches": tranches.EXHIBIT,
    "smile": smile.EXHIBIT,
    "bootstrap": bootstrap.EXHIBIT,
    "tails": tails.EXHIBIT,
    "random-lgd": random_lgd.EXHIBIT,
    "markdown": markdown.EXHIBIT,
    "crisis": crisis.EXHIBIT,
    "large-pool": large_pool.EXHIBIT,
}
