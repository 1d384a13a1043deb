import numpy as np
import pytest

from qasmproq.diagnostics import ProqError
from tests.language.directives import projector

PSI = np.array([0.6, -0.8j])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '[0.6, "-0.8j"]'),
        ("a.txt", str(PSI)),
        ("a.txt", repr(PSI)),
        ("a.txt", "# psi\n (6e-01+0j)\n (0-8e-01j)\n"),
        ("a.txt", "0.6 +0.j  0. -0.8j"),
        ("a.csv", "\ufeff0,6;-0,8i\r\n"),
        ("a.npy", None),
    ],
)
def test_formats(tmp_path, name, text):
    np.save(tmp_path / "a.npy", PSI)
    if text:
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert np.allclose(projector(f'state("{name}")', tmp_path / "in"), np.outer(PSI, PSI.conj()))


def test_stabilizer_file(tmp_path):
    (tmp_path / "s.txt").write_text("# code\n+Z_\r\n\n-_X // last")
    assert np.allclose(projector('stabilizers("s.txt")', tmp_path / "in"), projector("|0->"))


@pytest.mark.parametrize(
    ("dtype", "length", "message"),
    [("<c16", 2**40, "limit"), ("|O", 2, "objects"), ("<f8", 2, "ends")],
)
def test_bad_headers(tmp_path, dtype, length, message):
    with (tmp_path / "a.npy").open("wb") as stream:
        header = {"descr": dtype, "fortran_order": False, "shape": (length,)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(ProqError, match=message):
        projector('state("a.npy")', tmp_path / "in")
