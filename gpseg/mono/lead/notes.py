"""Cut a lead into notes, by the search that serves a voice alone."""

import numpy as np

from gpseg.dsp.sound import Signal
from gpseg.mono.chords import chord_share, rings
from gpseg.mono.lead.line import HIGHEST, LOWEST, Lead
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.salience import NOISE_SALIENCE
from gpseg.mono.notes.speech import without_syllables
from gpseg.music.notes import Note

_SALIENCE_SPAN = 0.6  # how much more salience a sure lead is given than a sure rest
_C2, _DRIFT = 80.0, 90.0  # the keys of the `voice` preset


def lead_notes(signal: Signal, lead: Lead) -> tuple[Note, ...]:
    """The notes of a signal's lead, with their contours.

    A lead that nothing overlaps is followed as `segment-mono` would, which is the more exact.
    """
    if rings(chord_share(signal), "played"):
        contour = as_contour(lead)
    else:
        from gpseg.mono.notes.follow import follow  # numba is slow to import, and songs need none

        contour = follow(signal, LOWEST, HIGHEST)
    return without_syllables(decode(contour, _C2, _DRIFT, "sung", None).notes)


def as_contour(lead: Lead) -> Contour:
    """A lead as the search for notes reads it.

    Voicing stands in for salience. A mix's waveform has no period, so clarity is a neutral 1.
    """
    salience = NOISE_SALIENCE + _SALIENCE_SPAN * (lead.voicing - 0.5)
    return Contour(
        duration_s=lead.duration_s,
        surroundings="accompanied",
        pitch=lead.pitch,
        salience=salience,
        clarity=np.ones_like(salience),
        level_db=lead.level_db,
        dip_db=lead.dip_db,
        rise_db=lead.rise_db,
        novelty=lead.novelty,
        intrusion=np.zeros_like(salience),
        outside=np.zeros_like(salience),
    )
