"""Parts, strings and plainness of rhythm in the scores of the corpus's recordings.

Run it as ``python -m benchmarks.notation CORPUS``.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

import gpseg
from benchmarks.poly import clips
from gpseg.commands.writing.arrangement import Arrangement
from gpseg.music.score import Placed, Score
from training.report import print_table

SAME_ONSET_S = 0.05


def arranged(path: Path, preset: str, parts: int | None = None) -> Arrangement:
    found = gpseg.segment_poly(path, config=preset, beats=True)
    return Arrangement.of(found, parts)


def labelled(music: Arrangement, labels: Path, column: str) -> list[tuple[str, Placed]]:
    """The label and the written place of each note that was rightly found."""
    with labels.open() as file:
        rows = list(csv.DictReader(file))
    true = np.array([(float(row["onset"]), float(row["pitch"])) for row in rows])
    apart = np.abs(true[:, None] - [(note.onset_s, note.pitch_midi) for note in music.notes])
    is_same = (apart <= (SAME_ONSET_S, 0.5)).all(axis=2)
    pairs = zip(*linear_sum_assignment(~is_same), strict=True)
    return [
        (rows[row][column], music.score.placed[note]) for row, note in pairs if is_same[row, note]
    ]


def right_part(pairs: list[tuple[str, Placed]]) -> float:
    """The share of notes in their player's part, under the best pairing of parts with players."""
    players = sorted({player for player, _ in pairs})
    counts = np.zeros((len(players), len(players)))
    for player, placed in pairs:
        counts[players.index(player), placed.part - 1] += 1
    return float(counts[linear_sum_assignment(-counts)].sum() / len(pairs))


def plain_share(score: Score) -> float:
    """The share of notes and rests that are a quaver or longer, with no dot, tie or triplet."""
    symbols = [s for staff in score.staves for bar in staff for voice in bar.voices for s in voice]
    is_odd = [
        s.value > 8 or s.is_dotted or s.tied_on or s.tied_over or bool(s.tuplet) for s in symbols
    ]
    return 1 - float(np.mean(list(map(bool, is_odd))))


def main(corpus: Path) -> None:
    chorales = {path: arranged(path, "ensemble", 4) for path in clips(corpus, "ensemble")}
    parts = [
        right_part(labelled(m, p.with_suffix(".parts.csv"), "part")) for p, m in chorales.items()
    ]
    plain = [plain_share(music.score) for music in chorales.values()]
    strings = []
    for path in clips(corpus, "guitar"):
        pairs = labelled(arranged(path, "guitar"), path.with_suffix(".strings.csv"), "string")
        strings.append(np.mean([label == str(placed.head.string) for label, placed in pairs]))
    rows = [
        ("Chorales: right part", float(np.mean(parts))),
        ("Chorales: plain values", float(np.mean(plain))),
        ("Guitar: right string", float(np.mean(strings))),
    ]
    print_table("Scores", ("Share of notes", "Mean"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
