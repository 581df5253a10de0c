"""The stages that follow a singer or soloist through an accompaniment, and part the two.

The tracker's modules are imported only for a recording that passes the screen.
"""

from gpseg.dsp.sound import Signal
from gpseg.engine.stages import Product, Run
from gpseg.io.audio.mixdown import as_signal
from gpseg.mono.lead.line import RATE, Lead, no_lead
from gpseg.mono.lead.screen import may_have_lead
from gpseg.mono.lead.weights import IN_A_BAND, SHIPPED, LeadWeights
from gpseg.music.notes import Note

SURE_ODDS = 1.5  # log odds: a chorale's soprano can reach about 0.7, and a singer is over 2


def lead_stage(
    run: Run, lowest: int = 0, highest: int = 127, *, screened: bool = True
) -> Product[Lead]:
    """The lead between two MIDI numbers, which is false if the recording has none.

    If ``screened``, a quick test spares the tracker most recordings of a piano or a guitar, at the
    price of some leads that are as steady as those. A doubtful lead is then passed over too, and so
    is one voice of a choir, or a lone violin.
    """
    return run.stage(
        "lead", find_lead, run.signal(RATE), lowest=lowest, highest=highest, screened=screened
    )


def band_lead_stage(run: Run, is_band: Product[bool]) -> Product[Lead]:
    """The lead, which in a band is whatever line is most like a tune, and elsewhere is screened."""
    in_a_band, elsewhere = run.stage("lead", find_band_lead, run.signal(RATE)), lead_stage(run)
    key = f"{in_a_band.key} if {is_band.key} else {elsewhere.key}"
    return Product(key, lambda: (in_a_band if is_band.value else elsewhere).value)


def lead_notes_stage(run: Run, lead: Product[Lead]) -> Product[tuple[Note, ...]]:
    """The lead's notes, if there is one."""
    return run.stage("lead notes", notes_of, run.signal(RATE), lead)


def notes_of(signal: Signal, lead: Lead) -> tuple[Note, ...]:
    """The notes of a signal's lead, or none if it has no lead."""
    if not lead:
        return ()
    from gpseg.mono.lead.notes import lead_notes

    return lead_notes(signal, lead)


def without_lead(signal: Signal, lead: Lead) -> Signal:
    """A signal at `RATE` less its lead, or the same signal if it has none."""
    if not lead:
        return signal
    from gpseg.mono.lead.waveform import accompaniment

    return as_signal(accompaniment(signal, lead), RATE, RATE)


def find_band_lead(signal: Signal, weights: LeadWeights = IN_A_BAND) -> Lead:
    """The lead of a band at `RATE`. It is false if the line is more like a rap or drums."""
    from gpseg.mono.lead.track import follow_lead

    return follow_lead(signal, weights=weights)


def find_lead(
    signal: Signal, lowest: int, highest: int, screened: bool, weights: LeadWeights = SHIPPED
) -> Lead:
    """The lead of a signal at `RATE`. The next three arguments are those of `lead_stage`."""
    if screened and not may_have_lead(signal):
        return no_lead(len(signal) / RATE)
    from gpseg.mono.lead.backing import stands_out
    from gpseg.mono.lead.track import follow_lead

    lead = follow_lead(signal, lowest, highest, SURE_ODDS if screened else 0, weights)
    is_one_of_equals = screened and lead and not stands_out(signal, lead)
    return no_lead(lead.duration_s) if is_one_of_equals else lead
