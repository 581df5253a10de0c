"""Cut a lead into notes, by the search that serves a voice alone."""

import numpy as np

from gpseg.mono.chords import chord_share, rings
from gpseg.mono.lead.line import HIGHEST, LOWEST, Lead
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.salience import NOISE_SALIENCE
from gpseg.mono.notes.speech import without_syllables
from gpseg.notes import Note
from gpseg.sound import Signal

_SALIENCE_SPAN = 0.6  # from a sure rest to a sure lead
_C2, _DRIFT = 80.0, 90.0  # as for a singer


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
    """Voicing stands in for salience. A mix's waveform has no period, so clarity says nothing."""
    salience = NOISE_SALIENCE + _SALIENCE_SPAN * (lead.voicing - 0.5)
    ones, cues = np.ones_like(salience), (lead.dip_db, lead.rise_db, lead.novelty)
    return Contour(
        lead.duration_s,
        "accompanied",
        lead.pitch,
        salience,
        ones,
        lead.level_db,
        *cues,
        0 * ones,
        0 * ones,
    )
