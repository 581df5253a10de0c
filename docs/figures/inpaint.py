"""Draws docs/img/inpaint.png: a filled gap, as ``gpseg inpaint -f png`` plots it."""

from pathlib import Path

from gpseg.commands.inpaint.command import InpaintTask
from gpseg.restore.settings import InpaintSettings

ROOT = Path(__file__).parents[2]


def main() -> None:
    task = InpaintTask(InpaintSettings(), ((2.0, 2.06),), auto=False, formats=("png",))
    report = task.run(ROOT / "data/segovia.flac")
    report.writers[".inpainted.png"](ROOT / "docs/img/inpaint.png")


if __name__ == "__main__":
    main()
