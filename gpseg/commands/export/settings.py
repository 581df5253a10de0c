"""The config keys that ``export`` reads. They replace those stored with a result."""

from dataclasses import dataclass

from gpseg import keys
from gpseg.config import PitchSettings, TemplateSettings


@dataclass(frozen=True, kw_only=True)
class ExportSettings(TemplateSettings):
    """What plays the notes, and the template with which they are resynthesised."""

    instrument: int = keys.instrument(1, "the General MIDI program, which also chooses the staves")
    strings: str | None = keys.shared(PitchSettings, "strings")
    capo: int = keys.shared(PitchSettings, "capo")
