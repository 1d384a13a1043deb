import json
import shutil

import pytest

from qasmproq.device_files.reading import read_device
from tests.device_files.samples import CONFIGURATION, DEVICES, PROPERTIES, refusal, sample, saved
from tests.test_light_imports import HEAVY, packages_loaded_by


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DEVICES / "heavy_hex", tmp_path / "device")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ('{"backend_name": "ibm_fez", "last_update_date": ', "1:49: error: this is not valid JSON"),
        ("{'qubits': []}", "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("1" * 5000, "too long"),
        (" " * (16 * 2**20 + 1), "limit of 16 MiB"),
        ("null", "neither IBM's nor Braket's"),
        ('"ibm_fez"', "not valid JSON"),
        ("[[0, 1], [1, 2]]", "lists couplings"),
        ('{"cirq_type": "Calibration", "metrics": {}}', "Cirq"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_describes_no_device(tmp_path, text, words):
    (tmp_path / "mine.json").write_text(text)
    message = refusal(tmp_path / "mine.json")
    assert words in message and "mine.json" in message and "json.dump(" in message


@pytest.mark.parametrize("name", ["ibm_fez", "", "a\0b", "x" * 5000], ids=len)
def test_a_path_that_does_not_exist(name):
    assert "no such file or folder" in refusal(name)


def test_a_file_as_powershell_saves_it(tmp_path):
    (tmp_path / "p").write_text(json.dumps(sample(PROPERTIES), indent=1), "utf-16", newline="\r\n")
    assert read_device(str(tmp_path)).qubits == read_device(DEVICES / "heavy_hex").qubits


def test_other_files_in_the_folder_are_passed_over(folder):
    (folder / "counts.json").write_text('{"00": 5}')
    (folder / "broken.json").write_text("{")
    (folder / "picture.png").write_bytes(bytes(range(256)))
    (folder / "inner.json").mkdir()
    assert [path.name for path in read_device(folder).files] == [
        "properties.json",
        "configuration.json",
    ]


@pytest.mark.parametrize("name", ["properties.json", "configuration.json"])
def test_a_broken_file_of_the_device_is_not_passed_over(folder, name):
    (folder / name).write_text((folder / name).read_text()[:200])
    assert f"{name}:" in refusal(folder)


def test_a_folder_with_too_little_or_too_much(tmp_path, folder):
    assert "holds no file" in refusal(tmp_path)
    saved(tmp_path, sample(CONFIGURATION))
    assert "holds no error rates" in refusal(tmp_path)
    saved(folder, sample("iqm_like"))
    assert "more than one device: device.json and properties.json" in refusal(folder)
    for number in range(100):
        saved(folder, 0, f"{number}.json")
    assert "more than 100 JSON files" in refusal(folder)


def test_reading_a_file_loads_nothing_heavy():
    code = "from qasmproq.device_files.reading import *\nread_device('fixtures/devices/heavy_hex')"
    assert not packages_loaded_by(code) & HEAVY
