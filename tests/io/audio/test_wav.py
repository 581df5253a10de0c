import errno
import subprocess
import sys

import pytest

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
