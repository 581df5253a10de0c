"""Draw docs/img/trend.png."""

from pathlib import Path

from gpseg.commands.trend.command import fit_trend
from gpseg.io.plots.trend import plot_trend

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    trend = fit_trend(ROOT / "data/reservoir.csv")
    plot_trend(ROOT / "docs/img/trend.png", trend, "reservoir.csv", "date", "level_m")
