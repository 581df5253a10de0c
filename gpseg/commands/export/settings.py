"""The config keys that ``export`` reads. They replace those stored with a result."""

from dataclasses import dataclass

from gpseg import keys
from gpseg.config import TemplateSettings


@dataclass(frozen=True, kw_only=True)
class ExportSettings(TemplateSettings):
    """What plays the notes, and the template with which they are resynthesised."""

    instrument: int = keys.instrument(1, "the General MIDI program, which also chooses the staves")
    strings: str | None = keys.strings("the open strings for tablature, ending with the first")
    capo: int = keys.whole(0, "the fret of the capo, for tablature", 0, 12)
