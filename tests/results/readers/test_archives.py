import io
import random
import struct
import sys
import zipfile

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.results.readers.saved import (
    FAILED,
    PASSED,
    SHOTS,
    assert_blames_the_coin,
    compiled,
    on_sampler,
    zipped,
)
from tests.results.readers.test_ibm_service import bool_arrays, from_executor, rest_pub
from tests.toolchains import load_with_qiskit

COUNTS = {PASSED: 30, FAILED: 10}
INFO = {"id": "d1", "backend": "ibm_torino", "program": {"id": "sampler"}, "params": {"pubs": []}}
DOWNLOAD = {"job-d1-info.json": INFO, "job-d1-result.json": {"results": [rest_pub()]}}


def test_ibms_download_zipped_unpacked_or_both(folder):
    archive = folder.save("job-d1.zip", zipped(DOWNLOAD))
    assert_blames_the_coin(qasmproq.report(compiled(), archive), 10)
    assert_blames_the_coin(qasmproq.report(compiled(), folder.path), 10)
    assert list(folder.path.iterdir()) == [archive]
    files = [folder.save(name, content) for name, content in DOWNLOAD.items()]
    assert_blames_the_coin(qasmproq.report(compiled(), files), 10)
    assert_blames_the_coin(qasmproq.report(compiled(), folder.path), 10)


def test_the_command_line_takes_a_zip_by_name_or_piped(folder, monkeypatch, capsys):
    program, data = str(folder.save("out.qasm", compiled().qasm)), zipped(DOWNLOAD)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for name in (str(folder.save("job.ZIP", data)), "-"):
        assert main(["report", program, name]) == 1
        assert "10 of 40" in capsys.readouterr().out


def test_members_of_any_form_add_up(folder):
    members = {
        "runs/": "",
        "runs/a.json": COUNTS,
        "runs/deeper/a.json": COUNTS,
        "b.CSV": f"{PASSED};30\n{FAILED};10\n".encode("utf-16"),
        "__MACOSX/runs/._a.json": b"\0\5\26\7",
        "plot.png": b"\x89PNG",
    }
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        assert_blames_the_coin(folder.report(compiled(), zipped(members, method)), 30, 3 * SHOTS)


def test_shots_are_never_taken_for_a_description(folder):
    members = {"info.json": COUNTS, "more-info.json": INFO | {"counts": COUNTS}}
    assert_blames_the_coin(folder.report(compiled(), zipped(members)), 20, 2 * SHOTS)


def test_slices_go_by_a_members_name_the_zips_name_or_their_registers(folder):
    program = compiled(method="slices")
    pubs = on_sampler(*map(load_with_qiskit, program.slices.values()))
    counts = {
        name: p.join_data().get_counts() for name, p in zip(program.slices, pubs, strict=True)
    }
    shots = [{name: bits.get_bitstrings() for name, bits in pub.data.items()} for pub in pubs]
    expected = qasmproq.report(program, counts)
    assert [finding.verdict for finding in expected.assertions] == ["pass", "fail", "pass"]
    assert folder.report(program, zipped({f"{n}.json": c for n, c in counts.items()})) == expected
    assert folder.report(program, zipped({"a-info.json": INFO, "a.json": shots[::-1]})) == expected
    files = [folder.save(f"{n}.zip", zipped({"result.json": c})) for n, c in counts.items()]
    assert qasmproq.report(program, files) == expected


def with_field(data, offset, layout, value):
    """A field of the first entry in the zip's directory, changed."""
    changed = bytearray(data)
    struct.pack_into(layout, changed, data.index(b"PK\x01\x02") + offset, value)
    return bytes(changed)


def one_member():
    return zipped({"a.json": COUNTS})


REFUSED = {
    "empty": (lambda: zipped({}), "holds no results"),
    "only info": (lambda: zipped({"job-info.json": INFO}), "describes a job"),
    "nested": (lambda: zipped({"a.json": COUNTS, "b.zip": one_member()}), "another zip"),
    "disguised": (lambda: zipped({"a.json": one_member()}), "not a text file"),
    "encrypted": (lambda: with_field(one_member(), 8, "<H", 1), "encrypted"),
    "bzip2": (lambda: zipped({"a.json": COUNTS}, zipfile.ZIP_BZIP2), "other than deflate"),
    "cut": (lambda: one_member()[:-30], "damaged"),
    "checksum": (lambda: with_field(one_member(), 16, "<I", 7), "damaged"),
    "bomb": (lambda: zipped({"a.txt": " " * 33 * 10**6, "b.txt": " " * 33 * 10**6}), "unpacks to"),
    "lying bomb": (lambda: with_field(zipped({"a.txt": " " * 10**7}), 24, "<I", 9), "damaged"),
    "values": (lambda: zipped(dict.fromkeys(["a.txt", "b.txt"], "," * 3 * 10**6)), "values"),
    "entries": (lambda: zipped(dict.fromkeys(map(str, range(10_001)), ""), 0), "10,000 files"),
    "twins": (lambda: zipped({"a.json": COUNTS, "./a.json": COUNTS}), "two files named"),
    "bad member": (lambda: zipped({"in/a.json": '{"0'}), "run0.txt/in/a.json:1:2"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_zip_that_cannot_be_trusted_is_refused(folder, name):
    build, cause = REFUSED[name]
    assert cause in folder.refusal(compiled(), build())


def test_members_share_the_limit_on_packed_arrays(folder):
    result = from_executor({n: a.repeat(10_000, axis=0) for n, a in bool_arrays().items()})
    assert "unpacks to more than" in folder.refusal(
        compiled(), zipped({f"{i}.json": result for i in range(3)})
    )


def test_a_zip_with_damaged_bytes_gives_its_shots_or_an_error(folder):
    rng, refusals = random.Random(1), 0
    for _ in range(300):
        data = bytearray(one_member())
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([0, 255, rng.randrange(256)])
        try:
            assert_blames_the_coin(folder.report(compiled(), bytes(data)), 10)
        except qasmproq.ProqError:
            refusals += 1
    assert 100 < refusals < 300
