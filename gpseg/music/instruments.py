"""General MIDI's programs, counted from 1: their families, their names and their score order."""

PIANO, VIOLA, BANJO = 1, 42, 106

KEYBOARDS = frozenset((*range(1, 10), *range(17, 23), 47))  # with the celesta, accordion and harp
GUITARS, BASSES = range(25, 33), range(33, 39)
VOICES = frozenset((53, 54, 55, 86))
# The bowed strings, ensembles, voices, brass, reeds and pipes.
ONE_NOTE_PROGRAMS = frozenset(range(41, 81)) - {47}

GUITAR_TOP = 55  # a fretted instrument whose strings are all below this pitch is a bass

# Each name holds from its program until the next.
_NAMES = {
    1: "Piano", 5: "Electric piano", 7: "Harpsichord", 8: "Clavinet", 9: "Celesta",
    10: "Glockenspiel", 11: "Music box", 12: "Vibraphone", 13: "Marimba", 14: "Xylophone",
    15: "Bells", 16: "Dulcimer", 17: "Organ", 22: "Accordion", 23: "Harmonica", 24: "Bandoneon",
    25: "Guitar", 27: "Electric guitar", 33: "Bass", 39: "Synth bass", 41: "Violin", 42: "Viola",
    43: "Cello", 44: "Double bass", 45: "Strings", 47: "Harp", 48: "Timpani", 49: "Strings",
    53: "Choir", 54: "Voice", 56: "Orchestra", 57: "Trumpet", 58: "Trombone", 59: "Tuba",
    60: "Trumpet", 61: "Horn", 62: "Brass", 65: "Soprano saxophone", 66: "Alto saxophone",
    67: "Tenor saxophone", 68: "Baritone saxophone", 69: "Oboe", 70: "Cor anglais", 71: "Bassoon",
    72: "Clarinet", 73: "Piccolo", 74: "Flute", 75: "Recorder", 76: "Pan pipes", 77: "Bottle",
    78: "Shakuhachi", 79: "Whistle", 80: "Ocarina", 81: "Synthesiser", 105: "Sitar", 106: "Banjo",
    107: "Shamisen", 108: "Koto", 109: "Kalimba", 110: "Bagpipes", 111: "Fiddle", 112: "Shehnai",
    113: "Percussion", 121: "Effects",
}  # fmt: skip

# From the top of a score. Whatever is not here stands between the strings and the guitars.
_ABOVE = (
    53, 54, 55, 86,  # voices
    73, 74, 75, 69, 70, 72, 65, 66, 67, 68, 71,  # woodwind
    61, 57, 60, 58, 59, 62, 48,  # brass and timpani
    41, 111, 42, 43, 44, 49, 50, 45, 46,  # bowed strings
)  # fmt: skip
_BELOW = ((*GUITARS, BANJO), KEYBOARDS, (*BASSES, 39, 40))  # with the synthesised basses


def instrument_name(program: int) -> str:
    """What a score calls the instrument of a program."""
    return _NAMES[max(first for first in _NAMES if first <= program)]


def score_order(program: int) -> int:
    """A number that is lower for an instrument that stands higher in a score."""
    if program in _ABOVE:
        return _ABOVE.index(program)
    return len(_ABOVE) + sum(rank for rank, own in enumerate(_BELOW, 1) if program in own)
