"""`run` on several files, paths in reports, and a repeated -o."""

import json
import re
import signal
import subprocess
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qasmproq.workflows.suite import pool
from tests.programs import program
from tests.projects import BROKEN, BUGGY, GOOD, ROTATED, UNREACHED, write, write_project

ALL_FORMATS = "-o", "r.txt", "-o", "r.json", "-o", "r.xml", "-o", "r.html"


@pytest.fixture
def files(command):
    """Runs exactly, and returns the status and each file's JSON report by path."""

    def call(*words):
        status, output, _ = command("run", *words, "--exact", "--format", "json")
        return status, {entry["file"]: entry for entry in json.loads(output)["files"]}

    return call


def test_a_folder_gives_one_report_in_each_format_whatever_the_jobs(command, tmp_path):
    write_project(tmp_path)
    runs = []
    for jobs in (1, 2):
        status, output, messages = command("run", "src", "--seed", 3, "-j", jobs, *ALL_FORMATS)
        assert (status, output) == (2, "")
        runs.append([messages, *(Path(name).read_text() for name in ALL_FORMATS[1::2])])
    assert runs[0] == runs[1]
    messages, text, as_json, junit, html = runs[0]

    assert "src/broken.qasm:4:32: error: the predicate is on 3 qubits" in messages
    assert "src/parts/part.qasm:2: fail: assert inner" in text
    assert "likely cause  src/deep/buggy.qasm:5" in text
    closing = "2 failed, 3 passed in 3 files; 1 file could not be run (1,000 shots, seed 3)\n"
    assert text.endswith(closing)

    report = json.loads(as_json)
    assert [(entry["file"], entry["verdict"]) for entry in report["files"]] == [
        ("src/broken.qasm", "error"),
        ("src/deep/buggy.qasm", "fail"),
        ("src/good.qasm", "pass"),
        ("src/whole.qasm", "fail"),
    ]
    skipped = ["compiled", "parts/part", "plain", "scrap"]
    assert report["skipped"] == [f"src/{name}.qasm" for name in skipped]
    assert (report["verdict"], report["files"][0]["errors"][0]["line"]) == ("error", 4)
    alone = json.loads(command("run", "src/good.qasm", "--seed", 3, "--format", "json")[1])
    assert alone["assertions"][1]["p_value"] == report["files"][2]["assertions"][1]["p_value"]

    root = ElementTree.fromstring(junit)
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["6", "2", "1"]
    inner = root.find(".//testcase[@name='inner']")
    assert (inner.get("classname"), inner.get("file")) == ("src.whole", "src/parts/part.qasm")

    ids, links = re.findall(r' id="(.*?)"', html), set(re.findall(r' href="#(.*?)"', html))
    assert len(ids) == len(set(ids)) and links and links <= set(ids)
    assert "the predicate is on 3 qubits" in html


def test_exit_status(command, tmp_path):
    write(tmp_path, {"a.qasm": GOOD, "b.qasm": BUGGY, "c.qasm": UNREACHED, "none/notes.txt": ""})
    assert command("run", "a.qasm", "--exact", "b.qasm")[0] == 1
    status, _, messages = command("run", "a.qasm", "c.qasm", "--exact")
    assert status == 0 and "inconclusive for c.qasm" in messages
    assert command("run", "a.qasm", "c.qasm", "--exact", "--strict")[0] == 1
    status, output, messages = command("run", "a.qasm", "./a.qasm", "gone.qasm", "--exact")
    assert status == 2 and "cannot read gone.qasm" in messages and "2 passed in 1 file;" in output
    for words in (["none"], ["a.qasm", "-"], [".", "-j", 0], [".", "--exact", "-o", "c.qasm"]):
        assert command("run", *words)[:2] == (2, "")
    assert Path("c.qasm").read_text() == UNREACHED


@pytest.mark.parametrize(
    "content",
    [
        program("h q\n#pragma proq assert q in |+++>"),
        program("#pragma proq asert q in |000>"),
        program("#pragma other tool #pragma proq assert q in |000>"),
        program('include "a.qasm";'),
        b"\0\1\2\0\0\0\xff",
    ],
)
def test_an_error_that_may_hide_an_assertion_is_not_skipped(content, files, tmp_path):
    write(tmp_path, {"a.qasm": content})
    status, reports = files(".")
    assert (status, reports["a.qasm"]["verdict"]) == (2, "error")


def test_a_missing_include_is_mentioned(command, tmp_path):
    write(tmp_path, {"a.qasm": program('include "b.inc";', 1), "lib/b.inc": BROKEN.split(";")[-1]})
    assert "b.inc was not found" in command("run", ".")[2]
    assert "lib/b.inc:2:32: error" in command("run", ".", "-I", "lib")[2]


def test_values_and_names_may_be_for_only_some_files(command, files, tmp_path):
    write(tmp_path, {"a.qasm": GOOD, "b.qasm": ROTATED, "v.json": '[{"t": 1}, {"t": 2}]'})
    for words in (["--set", "t=random", "--trials", 2], ["--set-file", "v.json"]):
        status, reports = files(".", *words)
        assert (status, [report["trials"] for report in reports.values()]) == (0, [1, 2])
    assert list(files(".", "--only", "bell")[1]) == ["a.qasm"]
    assert files(".", "--skip", "bell", "--set", "t=1")[0] == 0
    assert "no file has an input `tt`" in command("run", ".", "--set", "tt=1")[2]
    assert "did you mean `bell`?" in command("run", ".", "--only", "bel")[2]


def on_each_start(monkeypatch, act):
    real = pool.in_worker

    def watched(module, job, started):
        return real(module, job, lambda process: (started(process), act(job, process)))

    monkeypatch.setattr(pool, "in_worker", watched)


def test_a_crashed_worker_costs_only_its_file(files, tmp_path, monkeypatch):
    write(tmp_path, {"a.qasm": GOOD, "b.qasm": GOOD, "c.qasm": GOOD})
    on_each_start(monkeypatch, lambda job, process: job.path.stem == "b" and process.kill())
    status, reports = files(".", "-j", 1)
    assert (status, [each["verdict"] for each in reports.values()]) == (
        2,
        ["pass", "error", "pass"],
    )


def test_ctrl_c_ends_the_workers_and_keeps_the_old_report(command, tmp_path, monkeypatch):
    slow = ["--set", "t=random", "--trials", 10_000, "-j", 1]
    write(tmp_path, {"a.qasm": ROTATED, "b.qasm": ROTATED, "r.txt": "old"})
    started: list[subprocess.Popen] = []
    interrupt = threading.Timer(0.2, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    on_each_start(monkeypatch, lambda _, process: (started.append(process), interrupt.start()))
    # A shell's background jobs ignore the signal.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert command("run", ".", *slow, "-o", "r.txt") == (130, "", "")
    finally:
        signal.signal(signal.SIGINT, usual)
    assert [process.poll() for process in started] == [-signal.SIGKILL]
    assert Path("r.txt").read_text() == "old"


def test_one_file_has_paths_in_its_text_alone(command, tmp_path):
    write_project(tmp_path)
    outputs = "-o", "-", "-o", "r.json", "-o", "r.xml"
    status, text, _ = command("run", tmp_path / "src/whole.qasm", "--exact", *outputs)
    assert status == 1 and "FAIL  inner  src/parts/part.qasm:2" in text
    assert json.loads(Path("r.json").read_text())["assertions"][0]["file"] == "parts/part.qasm"
    case = ElementTree.parse("r.xml").find(".//testcase")
    assert (case.get("classname"), case.get("file")) == ("whole", "parts/part.qasm")


def test_a_path_through_a_link_leads_to_the_file(command, tmp_path):
    main = program('include "../part.inc";', 1)
    write(tmp_path, {"x/y/a.qasm": main, "x/part.inc": "#pragma proq assert one: q in |1>\n"})
    Path("link").symlink_to("x/y")
    assert "FAIL  one  x/part.inc:1" in command("run", "link/a.qasm", "--exact")[1]


def test_report_finds_a_source_beside_its_compiled_file(command, tmp_path):
    source = program("#pragma proq assert zero: q in |0>", 1)
    write(tmp_path, {"src/a.qasm": source, "counts.json": '{"1": 100}'})
    command("src/a.qasm", "-o", "src/out.qasm")
    outputs = "-o", "-", "-o", "r.out", "-o", "r.xml"
    assert "src/a.qasm:4" in command("report", "src/out.qasm", "counts.json", *outputs)[1]
    command("report", "src/out.qasm", "counts.json", "--format", "json", *outputs)
    assert Path("r.out").read_text()[0] + Path("r.xml").read_text()[0] == "{<"


def test_a_report_that_cannot_be_written_does_not_cost_the_others(command, tmp_path):
    write(tmp_path, {"a.qasm": GOOD})
    status, _, messages = command("run", "a.qasm", "--exact", "-o", "no/r.xml", "-o", "r.json")
    assert status == 2 and "cannot write no/r.xml" in messages and Path("r.json").is_file()
    assert "name the same file" in command("run", "a.qasm", "-o", "r", "-o", "./r")[2]


@pytest.mark.parametrize("words", ["compile -o", "infer -o", "compile -o out --depfile"])
def test_elsewhere_the_last_output_counts_with_a_warning(words, command, tmp_path):
    write(tmp_path, {"a.qasm": GOOD})
    name, *flags = words.split()
    status, _, messages = command(name, "a.qasm", *flags, "one", flags[-1], "two")
    assert status == 0 and "so one is not written" in messages
    assert (tmp_path / "two").exists() and not (tmp_path / "one").exists()
