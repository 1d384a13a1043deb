"""`--device` and `--control` on the command line and in the API."""

import json
import re
from itertools import pairwise

import pytest
from qiskit.providers.fake_provider import GenericBackendV2

import qasmproq
from qasmproq.cli.main import main
from tests.mapping.device_oracle import (
    HEAVY_HEX,
    IQM,
    assert_ibm_accepts,
    assert_same,
    fake_backend,
    judged,
    snapshot,
    two_qubit_gates,
)
from tests.programs import FIXTURES, compiled, errors_of, manifest_of, program
from tests.snippets import blocks, succeed

BELL = FIXTURES / "bell.qasm"


def ghz(width, order=None):
    order = order or range(width)
    ladder = "".join(f"cx q[{a}], q[{b}];\n" for a, b in pairwise(order))
    return program(f"h q[{order[0]}];\n{ladder}#pragma proq assert g: q in ghz({width})", width)


@pytest.mark.parametrize("vendor", ["IBM", "Braket"])
def test_the_manual_from_the_device_file_to_the_verdict(vendor, tmp_path):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    for language, code in blocks("docs/devices.md", f"On {vendor}, step by step"):
        printed = succeed(language, code, tmp_path)
    assert "PASS" in printed and "FAIL" not in printed and "predicted" in printed


@pytest.mark.parametrize("order", [range(30), [3, 0, 5, 1, 4, 2]])
def test_a_ghz_state_on_a_path_costs_a_ladder_each_way(order):
    qasm = qasmproq.compile(ghz(len(order), order), device=snapshot("marrakesh")).qasm
    assert_ibm_accepts(qasm, fake_backend("marrakesh"))
    assert two_qubit_gates(qasm) == 3 * (len(order) - 1)


def test_the_layout_puts_checked_qubits_together_that_the_program_never_joins():
    body = "h q[0]; h q[5];\n#pragma proq assert q[0], q[5] in |++> or |-->"
    assert two_qubit_gates(compiled(body, 6, device=snapshot("torino"))) == 2


def test_a_backend_or_its_target_serves_as_the_device():
    backend = GenericBackendV2(4, coupling_map=[[0, 1], [2, 1], [2, 3]], seed=1)
    qasm = qasmproq.compile(ghz(4), device=backend).qasm
    assert_ibm_accepts(qasm, backend)
    assert_same(judged(qasm), {"": 1})
    assert two_qubit_gates(qasmproq.compile(ghz(4), device=backend.target).qasm) == 9


def test_the_same_input_gives_the_same_bytes(tmp_path):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    command = "qasmproq fixtures/shor.qasm --device fixtures/devices/heavy_hex"
    first, second = (succeed("sh", f"PYTHONHASHSEED={n} {command}", tmp_path) for n in (1, 2))
    assert first == second


@pytest.mark.parametrize(("device", "method"), [(HEAVY_HEX, "inplace"), (IQM, "ancilla")])
def test_the_method_is_chosen_and_named(device, method):
    result = qasmproq.compile(BELL, device=device)
    assert manifest_of(result.qasm)["method"] == method
    assert any(f"using --method {method}" in note for note in result.warnings)


def test_slices_and_their_controls_go_to_folders_when_aux_qubits_are_too_few(tmp_path, capsys):
    (source := tmp_path / "in.qasm").write_text(ghz(7))
    command = [str(source), "--device", str(IQM), "--control", str(tmp_path / "controls")]
    assert main(command) == 2
    assert "--method slices needs -o" in capsys.readouterr().err
    assert main([*command, "-o", str(tmp_path / "out")]) == 0
    for folder in ("out", "controls"):
        assert judged((tmp_path / folder / "g.qasm").read_text())["g"] < 1e-9
    assert "--method slices" in errors_of(ghz(7), device=IQM, method="ancilla")


def test_stats_give_the_routed_cost_and_the_predicted_noise(tmp_path, capsys):
    out = tmp_path / "out.qasm"
    assert main([str(BELL), "-o", str(out), "--device", str(HEAVY_HEX), "--stats"]) == 0
    row = next(line for line in capsys.readouterr().err.splitlines() if line.startswith("bell"))
    (check,) = manifest_of(out.read_text())["assertions"][0]["checks"]
    assert row.split()[2] == "2" and row.split()[-2] == f"{check['noise']['rate']:.1%}"
    assert len(check["noise"]["flags"]) == 2


def test_a_check_that_can_tell_nothing_gets_a_local_that_compiles():
    busy = "for int i in [1:2000] { cz q[0], q[1]; cz q[2], q[3]; barrier q; }\n#pragma"
    source = ghz(5).replace("#pragma", busy)
    (warning,) = (w for w in qasmproq.compile(source, device=HEAVY_HEX).warnings if "tell" in w)
    assert "can tell nothing" in warning
    option = re.search(r"`(with local=\d)`", warning)[1]
    assert qasmproq.compile(f"{source.rstrip()} {option}\n", device=HEAVY_HEX).assertions


def test_strip_writes_the_program_alone_for_the_device():
    qasm = qasmproq.compile(BELL, device=snapshot("torino"), strip=True).qasm
    assert_ibm_accepts(qasm, fake_backend("torino"))
    assert two_qubit_gates(qasm) == 1 and "proq" not in qasm


def test_the_device_files_are_inputs(tmp_path, capsys):
    (device := tmp_path / "device.json").write_text(IQM.read_text())
    out, depfile = tmp_path / "out.qasm", tmp_path / "out.d"
    command = [str(BELL), "--device", str(device)]
    assert main([*command, "-o", str(out), "--depfile", str(depfile)]) == 0
    assert "device.json" in depfile.read_text()
    assert main([*command, "-o", str(out), "--control", str(device)]) == 2
    assert main([*command, "-o", str(out), "--control", str(out)]) == 2
    assert json.loads(device.read_text()) and "name the same file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        ({"device": HEAVY_HEX, "basis": "rz,sx,cz"}, "drop --basis"),
        ({"device": HEAVY_HEX, "on_fail": "abort"}, "use --on-fail flag"),
        ({"device": HEAVY_HEX, "target": "braket"}, "leave out --target"),
        ({"device": IQM, "method": "inplace"}, "--method ancilla"),
        ({"control": True}, "add --device"),
    ],
)
def test_options_that_do_not_suit_the_device(options, way_out):
    assert way_out in errors_of(BELL, **options)


def test_a_program_that_is_too_wide():
    assert "needs 15 qubits" in errors_of(ghz(15), device=HEAVY_HEX)


@pytest.mark.parametrize("device", [HEAVY_HEX, IQM])
def test_run_simulates_the_noise_and_still_tells_right_from_wrong(device):
    (right,) = qasmproq.run(BELL, device=device, seed=1, shots=4000).assertions
    assert right.verdict == "pass" and 0.6 < right.probability / right.predicted < 1.2
    buggy = BELL.read_text().replace("h q[0];", "ry(pi / 4) q[0];")
    assert qasmproq.run(buggy, device=device, seed=1, shots=4000).verdict == "fail"


def test_an_expect_allows_for_the_noise():
    source = program("h q[0]; h q[1];\n#pragma proq expect uniform(q[0:1])")
    (finding,) = qasmproq.run(source, device=HEAVY_HEX, seed=1).assertions
    assert finding.verdict == "pass" and finding.predicted > 0.005


def test_run_takes_one_kind_of_noise():
    with pytest.raises(qasmproq.ProqError, match="drop --exact or --device"):
        qasmproq.run(BELL, device=HEAVY_HEX, exact=True)


def test_aux_does_not_bind_a_layout_that_is_still_to_be_chosen():
    result = qasmproq.compile(BELL, device=IQM, aux="$1")
    assert result.qasm == qasmproq.compile(BELL, device=IQM).qasm
    assert any("--aux is ignored" in warning for warning in result.warnings)
