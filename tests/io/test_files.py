import hashlib
import os

from gpseg.io import files


def test_a_remembered_hash_is_dropped_even_if_a_change_keeps_the_size_and_date(tmp_path):
    path, content = tmp_path / "long.wav", bytes(files._LARGE_BYTES)
    path.write_bytes(content)
    before = path.stat()
    assert files.sha256(path) == hashlib.sha256(content).hexdigest()
    with path.open("r+b") as file:
        file.write(b"x")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert files.sha256(path) == hashlib.sha256(b"x" + content[1:]).hexdigest()
