"""Draw docs/img/trend.png."""

from pathlib import Path

from gpseg.io.trend_files import write_picture
from gpseg.pipeline.trend import fit_trend

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    trend = fit_trend(ROOT / "data/reservoir.csv")
    write_picture(ROOT / "docs/img/trend.png", trend, "reservoir.csv", "date", "level_m")
