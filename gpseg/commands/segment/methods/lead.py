"""The stage that follows a singer or soloist through an accompaniment."""

from gpseg.engine.stages import Product, Run
from gpseg.mono.lead.line import RATE, Lead, no_lead
from gpseg.mono.lead.screen import may_have_lead
from gpseg.sound import Signal


def lead_stage(
    run: Run, lowest: int = 0, highest: int = 127, *, screened: bool = True
) -> Product[Lead]:
    """The lead between two MIDI numbers, which is false if the recording has none.

    If ``screened``, a quick test spares the tracker most recordings of a piano or a guitar, at the
    price of some leads that are as steady as those.
    """
    return run.stage(
        "lead", _find_lead, run.signal(RATE), lowest=lowest, highest=highest, screened=screened
    )


def _find_lead(signal: Signal, lowest: int, highest: int, screened: bool) -> Lead:
    if screened and not may_have_lead(signal):
        return no_lead(len(signal) / RATE)
    from gpseg.mono.lead.track import follow_lead

    return follow_lead(signal, lowest, highest)
