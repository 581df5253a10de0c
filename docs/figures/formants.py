"""Draw docs/img/formants.png."""

from pathlib import Path

from gpseg.formants.settings import FormantSettings
from gpseg.pipeline.formants import SUFFIXES, FormantTask
from gpseg.pipeline.selection import Selection

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    task = FormantTask(FormantSettings(), Selection(at_s=3.05), "free", cache_stages=False)
    task.run(ROOT / "data/vowels.flac").writers[SUFFIXES["png"]](ROOT / "docs/img/formants.png")
