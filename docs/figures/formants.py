"""Draw docs/img/formants.png."""

from pathlib import Path

from gpseg.commands.formants.command import FormantTask
from gpseg.commands.formants.selection import Selection
from gpseg.formants.settings import FormantSettings

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    task = FormantTask(FormantSettings(), Selection(at_s=3.05), "free", cache_stages=False)
    task.run(ROOT / "data/vowels.flac").writers[".formants.png"](ROOT / "docs/img/formants.png")
