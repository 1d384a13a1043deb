import qasmproq
from tests.programs import HEADER, code_of, errors_of, manifest_of


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.qasm").write_text(text)
    return folder / "main.qasm"


def test_an_include_supplies_names_and_stays_an_include(tmp_path):
    main = f'{HEADER}include "lib.qasm";\n#pragma proq assert a: r[n] in |0>\n'
    qasm = qasmproq.compile(write(tmp_path, main=main, lib="const int n = 1; qubit[2] r;")).qasm
    assert code_of(qasm)[2:] == [
        'include "lib.qasm";',
        "bit[1] proq_a;",
        "proq_a[0] = measure r[1];",
    ]


def test_an_included_file_with_directives_is_inlined(tmp_path):
    main = write(
        tmp_path,
        main=f'{HEADER}qubit q;\ninclude "outer.qasm"; h q;\n',
        outer='OPENQASM 3.0;\ninclude "inner.qasm";',
        inner="x q;\n#pragma proq assert q in |1>\n// the end",
    )
    qasm = qasmproq.compile(main).qasm
    assert code_of(qasm)[2:] == [
        *("qubit q;", "bit[1] proq_line2;", "x q;"),
        *("x q;", "proq_line2[0] = measure q;", "x q;", "h q;"),
    ]
    assert manifest_of(qasm)["assertions"][0]["file"] == "inner.qasm"
    assert code_of(qasmproq.compile(main, strip=True).qasm)[2:] == ["qubit q;", "x q;", "h q;"]


def test_include_paths_are_searched(tmp_path):
    write(tmp_path, lib="qubit r;")
    source = 'include "lib.qasm";\n#pragma proq assert r in |0>\n'
    assert "unknown qubit `r`" in errors_of(source)
    assert qasmproq.compile(source, include_paths=[tmp_path]).assertions


def test_an_error_in_an_included_file_is_placed_there(tmp_path):
    assert "lib.qasm:2:5:" in errors_of(write(tmp_path, main='include "lib.qasm";', lib="\nx q q;"))


def test_an_include_cycle_is_refused(tmp_path):
    main = write(tmp_path, main='include "lib.qasm";', lib='include "main.qasm";')
    assert "includes itself" in errors_of(main)
