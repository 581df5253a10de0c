"""The shape that a guitarist's chord book gives for a chord symbol, in the standard tuning.

Shapes are written as such books write them: a fret for each string from the lowest, or x.
"""

from gpseg.music.score import Head

_C, _D, _E, _F_SHARP, _A, _B_FLAT, _B = 0, 2, 4, 6, 9, 10, 11  # pitch classes

# For each quality, its open shapes on a few roots, which a barre moves to any other root.
_MOVABLE = {
    "maj": {_E: "022100", _A: "x02220"},
    "min": {_E: "022000", _A: "x02210"},
    "7": {_E: "020100", _A: "x02020"},
    "maj7": {_E: "0x110x", _A: "x02120"},
    "min7": {_E: "020000", _A: "x02010"},
    "maj6": {_A: "x02222", _D: "xx0202"},
    "min6": {_E: "022020", _D: "xx0201"},
    "sus2": {_A: "x02200", _D: "xx0230"},
    "sus4": {_E: "022200", _A: "x02230"},
    "dim": {_A: "x0121x", _D: "xx0131"},
    "dim7": {_A: "x01212", _D: "xx0101"},
    "hdim7": {_A: "x0101x", _D: "xx0111"},
    "aug": {_A: "x0322x", _D: "xx0332"},
    "5": {_E: "022xxx", _A: "x022xx"},
    "maj(9)": {_E: "xx2102", _C: "x3203x"},
    "sus4(b7)": {_E: "020200", _A: "x02030"},
    "minmaj7": {_E: "021000", _A: "x02110"},
    "aug(b7)": {_E: "0x011x", _A: "x0302x"},
    "9": {_E: "020102", _B_FLAT: "x10111"},
    "maj9": {_E: "021102", _B_FLAT: "x1021x"},
    "min9": {_E: "020002", _B: "x20222"},
    "7(b9)": {_E: "020101", _B_FLAT: "x10101"},
    "7(#9)": {_E: "020103", _B_FLAT: "x1012x"},
    "11": {_E: "020202", _A: "x00000"},
    "min11": {_F_SHARP: "2x220x", _A: "x00010"},
    "13": {_E: "020120", _A: "x02022"},
}
_OPEN = {
    "C:maj": "x32010", "C:7": "x32310", "C:maj7": "x32000", "C:maj6": "x32210", "C:aug": "x32110",
    "D:maj": "xx0232", "D:min": "xx0231", "D:7": "xx0212", "D:maj7": "xx0222", "D:min7": "xx0211",
    "D:sus4": "xx0233", "D:5": "xx023x", "E:maj7": "021100", "E:maj6": "022120", "E:aug": "032110",
    "F:maj7": "xx3210", "G:maj": "320003", "G:7": "320001", "G:maj7": "320002", "G:maj6": "320000",
    "G:sus4": "3x0013", "G:sus2": "3x0233", "A:min6": "x02212", "B:7": "x21202",
}  # fmt: skip


def guitar_shape(root: int, quality: str) -> tuple[int | None, ...]:
    """A fret for each string from the lowest, or None where it is not played.

    Args:
        root: A pitch class, from 0 for C.
        quality: One of `music.chords.QUALITIES`.
    """
    name = f"{Head.with_sharps(root).name}:{quality}"
    barre, shape = min(((root - own) % 12, shape) for own, shape in _MOVABLE[quality].items())
    if name in _OPEN:
        barre, shape = 0, _OPEN[name]
    return tuple(None if fret == "x" else int(fret) + barre for fret in shape)
