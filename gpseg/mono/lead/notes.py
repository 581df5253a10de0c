"""Cut a lead into notes, by the search that serves a voice alone."""

import numpy as np

from gpseg.mono.lead.line import Lead
from gpseg.mono.notes.contour import Contour
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.salience import NOISE_SALIENCE
from gpseg.notes import Found

_SALIENCE_SPAN = 0.6  # from a sure rest to a sure lead
_C2, _DRIFT = 80.0, 90.0  # as for a singer


def lead_notes(lead: Lead, tuning_hz: float | None = None) -> Found:
    """The lead's notes with their contours, named under ``tuning_hz`` or else their own tuning."""
    return decode(as_contour(lead), _C2, _DRIFT, "sung", tuning_hz) if lead else Found(())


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
