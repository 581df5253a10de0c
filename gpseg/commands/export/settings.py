"""The config keys that ``export`` reads. They replace those stored with a result."""

from dataclasses import dataclass

from gpseg.base import fields
from gpseg.base.settings import PitchSettings, TemplateSettings


@dataclass(frozen=True, kw_only=True)
class ExportSettings(TemplateSettings):
    """What plays the notes, and the template with which they are resynthesised."""

    instrument: int = fields.instrument(
        1, "the General MIDI program, which also chooses the staves"
    )
    strings: str | None = fields.shared(PitchSettings, "strings")
    capo: int = fields.shared(PitchSettings, "capo")
