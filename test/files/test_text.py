import gzip
import tracemalloc

import pytest

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.files.text import Lines, read_text


def test_a_latin_1_byte_leaves_the_utf_8_around_it_alone(tmp_path):
    file = tmp_path / "mixed.yaml"
    file.write_bytes("# Gebäude\n".encode("latin-1") + "map_frame: büro\n".encode())
    assert read_text(file, 100) == "# Gebäude\nmap_frame: büro\n"
    assert "".join(line for _, line in Lines(file)) == read_text(file, 100)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_oversized_file_is_refused_without_being_held(tmp_path, pack):
    file = tmp_path / "large"
    file.write_bytes(pack(b" " * 40_000_001))
    tracemalloc.start()
    with pytest.raises(FileError, match="larger than the limit of 40,000,000"):
        read_text(file, 40_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15_000_000
