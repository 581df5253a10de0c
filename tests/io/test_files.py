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


def test_a_large_file_that_is_hashed_ahead_is_read_once(tmp_path):
    path, content = tmp_path / "long.wav", bytes(files._LARGE_BYTES) + b"odd end"
    path.write_bytes(content)
    misses = files._remembered_sha256.cache_info().misses
    files.hash_ahead(
        [tmp_path / "absent", tmp_path / "a\0b", tmp_path / ("a" * 999), tmp_path, path]
    )
    assert files.sha256(path) == hashlib.sha256(content).hexdigest()
    assert files._remembered_sha256.cache_info().misses == misses + 1
