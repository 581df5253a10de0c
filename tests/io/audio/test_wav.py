import errno
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from gpseg.io.audio import wav

SCRIPT = """
import pathlib, resource, sys
import numpy as np
from gpseg.io.audio.wav import write_wav

resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))
try:
    write_wav(pathlib.Path(sys.argv[1]), [np.zeros(50_000)], 8000, 1)
except OSError as error:
    print(error.errno)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on a file's size")
@pytest.mark.parametrize(("name", "cause"), [("a.wav", errno.EFBIG), ("no/a.wav", errno.ENOENT)])
def test_a_failed_write_has_the_system_s_cause(tmp_path, name, cause):
    done = subprocess.run(
        [sys.executable, "-B", "-c", SCRIPT, tmp_path / name], capture_output=True
    )
    assert done.stdout.split() == [b"%d" % cause], done.stderr


def test_sixteen_bits_are_the_nearest_and_loud_samples_are_clipped(tmp_path):
    steps = np.array([-40000, -32768, -0.6, -0.4, 0.4, 7.6, 32767, 32768, 1e6])
    wav.write_wav(tmp_path / "x.wav", [steps / 32768], 8000, 1)
    read = soundfile.read(tmp_path / "x.wav", dtype="int16")[0]
    assert read.tolist() == [-32768, -32768, -1, 0, 0, 8, 32767, 32767, 32767]
