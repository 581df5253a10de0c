"""``--transpose``: music moved by some semitones, or written for a transposing instrument."""

import re
from bisect import bisect_right
from dataclasses import dataclass, replace

from gpseg.base.errors import ConfigError, InputError
from gpseg.base.text import note_name, shorten
from gpseg.music.bars import keys_in_force
from gpseg.music.chords import Chord
from gpseg.music.tonality import Tonality
from gpseg.music.transcription import Transcription

MOST_SEMITONES = 48

# How many semitones above its sound each instrument is written. Spaces and hyphens are left out.
_INSTRUMENTS = {
    "c": 0, "concert": 0, "bb": 2, "trumpet": 2, "cornet": 2, "flugelhorn": 2, "clarinet": 2,
    "sopranosax": 2, "a": 3, "f": 7, "horn": 7, "frenchhorn": 7, "englishhorn": 7, "eb": 9,
    "altosax": 9, "tenorsax": 14, "bassclarinet": 14, "baritonesax": 21, "barisax": 21,
}  # fmt: skip
_SPELLINGS = {r"^\s*in\b|[\s_]|(?<=[a-z])-": "", "♭|flat": "b", "saxophone": "sax", "[−–]": "-"}


@dataclass(frozen=True)
class Transposition:
    """What a user has asked for.

    Attributes:
        semitones: By how many the music itself moves up.
        written: By how many a page to play from is written above its sound.
    """

    semitones: int = 0
    written: int = 0

    @classmethod
    def of(cls, given: int | str | None) -> "Transposition":
        """From a number of semitones, an instrument's key such as ``Bb``, or its name."""
        word = "0" if given is None else str(given).casefold()
        for pattern, plain in _SPELLINGS.items():
            word = re.sub(pattern, plain, word)
        if word in _INSTRUMENTS:
            return cls(written=_INSTRUMENTS[word])
        if re.fullmatch(r"[+-]?\d\d?(\.0*)?", word) and abs(float(word)) <= MOST_SEMITONES:
            return cls(int(float(word)))
        raise ConfigError(
            f"transpose is {shorten(str(given))!r}; give whole semitones from -{MOST_SEMITONES} to "
            f"{MOST_SEMITONES}, or an instrument: Bb, Eb, F, trumpet, alto-sax, tenor-sax or horn"
        )

    @classmethod
    def by(cls, semitones: int) -> "Transposition":
        """For a function that writes nothing, and so cannot write for an instrument."""
        if (found := cls.of(semitones)).written:
            raise ConfigError(f"transpose={semitones!r} is for writing a score; give it to save")
        return found


def pitched_in(written: int) -> str:
    """The key of an instrument that is written so many semitones high, such as ``in Bb``."""
    return f"in {Tonality.on(-written % 12, is_minor=False).tonic}"


def transposed(music: Transcription, semitones: int, where: str = "the notes") -> Transcription:
    """The notes, chords and keys so many semitones higher. Drums, strings and capos stay.

    Raises:
        InputError: A note would leave MIDI's range. The message begins with ``where``.
    """
    if not semitones:
        return music
    from gpseg.notation.transposing import written_chord, written_key

    if beyond := [n.pitch_midi for n in music if n.pitch_midi + semitones not in range(128)]:
        raise InputError(
            f"{where}: {note_name(beyond[0])} cannot move by {semitones} semitones, "
            "since MIDI's notes run from C-1 to G9"
        )
    keys = music.markings.keys
    changes = keys_in_force(music.markings, music.tonality)
    starts_s = [time_s for time_s, _ in changes[1:]]

    def moved(chord: Chord) -> Chord:
        _, key = changes[bisect_right(starts_s, (chord.start_s + chord.end_s) / 2)]
        return written_chord(chord, key, semitones)

    ratio = 2 ** (semitones / 12)
    return replace(
        music,
        notes=tuple(
            replace(n, pitch_midi=n.pitch_midi + semitones, frequency_hz=n.frequency_hz * ratio)
            for n in music
        ),
        chords=tuple(map(moved, music.chords)),
        key=str(written_key(music.tonality, semitones)) if music.tonality else None,
        markings=replace(
            music.markings, keys=tuple((s, written_key(key, semitones)) for s, key in keys)
        ),
        transposed=music.transposed + semitones,
    )


def as_recorded(music: Transcription) -> Transcription:
    """The music back at the pitch of its recording."""
    return transposed(music, -music.transposed)
