"""The share of notes that are spelt as in the scores of music21's corpus, given their signatures.

Run it as ``python -m benchmarks.spelling``. The costs were set by trial on every other score.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.roll import Roll
from gpseg.music.tonality import LETTERS_BY_FIFTHS, Tonality
from gpseg.notation.pitch_names import spell
from training.report import print_table

COMPOSERS = (
    "beethoven", "chopin", "corelli", "haydn", "joplin", "mozart", "schubert", "beach",
    "schumann_clara", "schumann_robert", "verdi", "weber", "cpebach", "handel",
)  # fmt: skip
MOST_BYTES = 45_000
CROTCHET_S = 0.5

Passage = tuple[Roll, Tonality, Integers]  # the notes under one signature, and their true names


def paths() -> list[Path]:
    from music21.corpus import getComposer

    others = [path for name in COMPOSERS for path in sorted(getComposer(name))]
    found = (*sorted(getComposer("bach"))[::20], *others)
    return [path for path in found if path.suffix == ".mxl" and path.stat().st_size < MOST_BYTES]


def passages(path: Path) -> Iterator[Passage]:
    """A score's stretches of one signature. Each is minor if it has the minor's leading note."""
    from music21 import converter

    score = converter.parse(path).toSoundingPitch()
    rows = np.array(
        sorted(
            (
                float(note.offset),
                float(note.offset + note.quarterLength),
                pitch.midi,
                LETTERS_BY_FIFTHS.index(pitch.step) - 1 + 7 * pitch.alter,
            )
            for note in score.flatten().notes
            for pitch in note.pitches
            if note.quarterLength and not (note.tie and note.tie.type != "start")
        )
    )
    signs = {each.offset: each.sharps for each in score.parts[0].flatten()["KeySignature"]}
    signs = {0: 0} | signs
    stretches = np.split(rows, rows[:, 0].searchsorted([*signs][1:]))
    for own, sharps in zip(stretches, signs.values(), strict=True):
        if len(own):
            pitches, names = own[:, 2:].astype(np.int64).T
            onsets_s, offsets_s = CROTCHET_S * own[:, :2].T
            roll = Roll(onsets_s, offsets_s, pitches, np.full(len(own), 80))
            raised, plain = (np.sum((7 * pitches - sharps - up) % 12 == 0) for up in (8, 1))
            yield roll, Tonality(sharps, bool(3 * raised > plain)), names


def main() -> None:
    rows, every = [], paths()
    for title, some in (("Tried on", every[::2]), ("Others", every[1::2])):
        found = [(spell(r, key), true, key) for path in some for r, key, true in passages(path)]
        is_right = np.concatenate([names == true for names, true, _ in found])
        is_altered = np.concatenate([abs(true - key.sharps - 2) > 3 for _, true, key in found])
        rows.append((title, len(some), len(is_right), is_right.mean(), is_right[is_altered].mean()))
    print_table("Spelling", ("Scores", "Count", "Notes", "Right", "Outside the signature"), rows)


if __name__ == "__main__":
    main()
