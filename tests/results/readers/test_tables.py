import csv
import io

import pytest

from tests.programs import HEADER
from tests.results.readers.saved import (
    FAILED,
    PASSED,
    SOURCE,
    assert_blames_the_coin,
    compiled,
    on_aer,
)

UNSPACED_PASSED, UNSPACED_FAILED = PASSED.replace(" ", ""), FAILED.replace(" ", "")


def table(template):
    return template.format(P=PASSED, F=FAILED, p=UNSPACED_PASSED, f=UNSPACED_FAILED)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_counts_through_the_csv_module(folder, delimiter, encoding):
    counts, text = on_aer(compiled().qasm).get_counts(), io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("résultat", "n"), *counts.items()])
    report = folder.report(compiled(), text.getvalue().encode(encoding))
    assert_blames_the_coin(report, counts[FAILED])


def test_counts_through_pandas(folder):
    pandas = pytest.importorskip("pandas")
    counts = on_aer(compiled().qasm).get_counts()
    frame = pandas.DataFrame(counts.items(), columns=["outcome", "count"])
    for text in (pandas.Series(counts).to_csv(), frame.to_csv(), frame.to_csv(index=False)):
        assert_blames_the_coin(folder.report(compiled(), text), counts[FAILED])


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("spelling", [(PASSED, FAILED), (UNSPACED_PASSED, UNSPACED_FAILED)])
def test_the_numbers_that_pandas_gives_as_labels_are_no_shots(folder, spelling, index):
    pandas = pytest.importorskip("pandas")
    passed, failed = spelling
    for data in ([(passed, 30), (failed, 10)], [passed] * 30 + [failed] * 10):
        text = pandas.DataFrame(data).to_csv(index=index)
        assert_blames_the_coin(folder.report(compiled(), text), 10)


@pytest.mark.parametrize(
    ("text", "shots", "failures", "warnings"),
    [
        ("0,1\n0,30\n1,10\n", 40, 10, 0),
        (",0\n0,30\n1,10\n", 40, 10, 0),
        (",0,1\n0,1,10\n", 10, 10, 0),
        ("0\n1\n1\n0\n", 4, 2, 0),
        ("0,1\n1,39\n", 40, 39, 1),
    ],
)
def test_labels_beside_outcomes_of_one_bit(folder, text, shots, failures, warnings):
    report = folder.report(compiled(f"{HEADER}qubit q;\n#pragma proq assert q in |0>"), text)
    assert (report.shots, report.assertions[0].failures) == (shots, failures)
    assert ["header" in warning for warning in report.warnings] == [True] * warnings


@pytest.mark.parametrize(
    "template",
    [
        "{P},1500\n{F},25",
        "{P}: 1500\r{F}: 25\r",
        "sep=;\nRun of 3 May;\n;\nstate;shots\n{p};1500\n\n{f};25\nTotal;1525\n",
        "count,outcome\n1500,{p}\n25,{f}\n",
        "# seed 1\n{p},1000\n{f},25\n{p},500\n",
        ",{p},1500,\n,{f},25,\n",
        "'{p},1500\n'{f},25\n",
        '"=""{p}""",1500\n"=""{f}""",25\n',
        '{P},"1,500"\n{F},25\n',
        "{P};1.500\n{F};25\n",
        "{P};1\u00a0500,00\n{F};25,00\n",
        "{P},1500.0\n{F},25.0\n",
        "{P},1.500000000000000000e+03\n{F},2.5E+01\n",
        "```csv\n{p},1500\n{f},25\n```\n",
        "0x11,1500\n0x51,25\n",
        "\"('100', '01', '0', '00', '000')\",1500\n\"('100', '01', '0', '10', '000')\",25\n",
    ],
)
def test_ways_to_write_a_table(folder, template):
    assert_blames_the_coin(folder.report(compiled(), table(template)), 25, shots=1525)


def test_a_table_that_may_have_lost_its_counts_gets_a_warning(folder):
    report = folder.report(compiled(), table("outcome\n{p}\n{f}\n"))
    assert_blames_the_coin(report, 1, shots=2, warning="each line is taken as one shot")


def test_leading_zeros_that_a_spreadsheet_dropped_are_put_back(folder):
    pandas = pytest.importorskip("pandas")
    sheet = pandas.read_csv(io.StringIO(table("outcome,count\n{p},30\n{f},10\n")))
    text = sheet.to_csv(sep=";", index=False)
    assert "\n10001;" in text
    assert_blames_the_coin(folder.report(compiled(), text), 10, warning="padded to 11 bits")


def test_outcomes_longer_than_a_spreadsheet_keeps_are_not_padded(folder):
    program = compiled(SOURCE.replace("bit[2] a;", "bit[12] a;"))
    assert "may have lost bits" in folder.refusal(program, "10001,30\n10000000000010000,10\n")
    assert folder.report(program, "10001,30\n110001,10\n").shots == 40


@pytest.mark.parametrize(
    ("template", "line", "cause"),
    [
        ("outcome,count\n10001,40\n", 2, "dropped its leading zeros, or these are another"),
        ("10001,30\n1.00E+10,10\n", 2, "a spreadsheet has turned these bits into the number"),
        ("10001;30\n1,01E+10;10\n", 2, "a spreadsheet has turned these bits into the number"),
        ("01001,30\n10001,10\n", 1, "has 5 bits, but the program has 11"),
        ("{p},30\n{f},1.23E+05\n", 2, "to its last digit"),
        ("{p};1.500\n{f};2.250\n", 1, "a decimal mark or a thousands separator"),
        ("{p},0.75\n{f},0.25\n", 1, "no shot count"),
        ("{p};75%\n{f};25%\n", 1, "no shot count"),
        ("outcome,probability\n{p},1\n", 1, "no shot count"),
        ("{p},1.0\n", None, "no shot count"),
        ("{p},30\n{f},-10\n", 2, "negative"),
        ("{p},30\n{f},\n", 2, "has no count"),
        ("{p},30\n,10\n", 2, "no outcome"),
        ("{p},30\n{f},many\n", 2, "not a whole number"),
        ("0000001000l,30\n{f},10\n", 1, "not a string of bits"),
        ("#VALUE!,30\n{f},10\n", 1, "not a string of bits"),
        ("{p},30\n#N/A,10\n", 2, "not a string of bits"),
        ("{p},30,2\n{f},10,3\n", 1, "3 columns"),
        ("{p},30\n{f},10\ntotal,50\n", None, "states `50` shots"),
        ("outcome,count\n", None, "found no results"),
        ("", None, "found no results"),
        ("{p},0\n", None, "no shots"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_at_its_line(folder, template, line, cause):
    refusal = folder.refusal(compiled(), table(template))
    assert cause in refusal
    assert (f"run0.txt:{line}:" if line else "run0.txt: ") in refusal
