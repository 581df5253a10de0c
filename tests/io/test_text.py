import io

import numpy as np
import pytest
import soundfile

from gpseg.base.errors import InputError
from gpseg.io.text import decode


@pytest.mark.parametrize("kind", ["WAV", "AIFF", "FLAC", "OGG"])
def test_a_recording_is_not_taken_for_damaged_text(kind):
    file, noise = io.BytesIO(), np.random.default_rng(0).uniform(-1, 1, 4000)
    soundfile.write(file, np.append(np.full(200, 0.002), noise), 8000, format=kind)
    with pytest.raises(InputError, match=r"^song: not a text file, but a recording$"):
        decode(file.getvalue(), "song")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le"])
def test_text_that_is_cut_short_is_still_called_damaged(encoding):
    with pytest.raises(InputError, match="damaged UTF-16"):
        decode("c2: 90\n".encode(encoding)[:-1], "a.yaml")
