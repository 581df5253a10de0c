"""The config keys of ``segment-poly --method notes``."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import (
    AmplitudeSettings,
    ChordSettings,
    FilterSettings,
    PitchSettings,
    TemplateSettings,
)


@dataclass(frozen=True, kw_only=True)
class NotesSettings(
    FilterSettings, TemplateSettings, ChordSettings, AmplitudeSettings, PitchSettings
):
    """The thesis's seven keys, the range, and the strings' stiffness."""

    stiffness: float | None = fields.number(
        None, "the strings' inharmonicity B at middle C; 0 for none", 0, 0.01
    )
