import json
from collections import Counter

import numpy as np
import pytest

from qasmproq.results.readers import limits
from tests.results.readers.saved import FAILED, PASSED, SOURCE, assert_blames_the_coin, compiled

COUNTS = {PASSED: 30, FAILED: 10}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(COUNTS, indent="\t").replace("\n", "\r\n").encode("utf-16"),
        json.dumps(COUNTS).encode("utf-8-sig"),
        str(Counter(COUNTS)),
        str({np.str_(key): np.int64(count) for key, count in COUNTS.items()}),
        repr(np.array(list(Counter(COUNTS).elements()))),
        {PASSED: 30.0, FAILED: 10.0, "1" * 11: 0},
        {"shots": 40, "probabilities": {PASSED: 0.75, FAILED: 0.25}},
        f'{{"{PASSED}": 15}}\n{{"{FAILED}": 10}}\n\n{{"{PASSED}": 15}}\n',
        {"shots": "40", "counts": {PASSED: "30", FAILED: "10"}},
        f"// exported today\n{json.dumps(COUNTS, indent=1)}\n",
        f'{{"ok": true, // run 1\n"counts": {{"{PASSED}": 30, /* rare */ "{FAILED}": 10,}},}}',
        f'/* exported\ntoday */ {{"url": "a//b,]", "counts": {json.dumps(COUNTS)}}} # last',
        f'{{"{PASSED}": 30}} // first\n{{"{FAILED}": 10}}\n',
        f"Run of 3 May (seed 1)\n\nCounts:\n{json.dumps(COUNTS, indent=1)}\n",
        f"Counts\n{Counter(COUNTS)}\n",
        f"Shots\r\n{json.dumps(list(Counter(COUNTS).elements()), indent=1)}",
        f"```python\n{COUNTS}\n```\n",
    ],
)
def test_ways_to_save_counts(folder, content):
    assert_blames_the_coin(folder.report(compiled(), content), 10)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({PASSED: 0.75, FAILED: 0.25}, "no shot count"),
        ({PASSED: 1.0}, "no shot count"),
        ({"shots": 10, "probabilities": {PASSED: 0.75, FAILED: 0.25}}, "no whole number of the 10"),
        ({"shots": 50, "counts": COUNTS}, "add up to 40"),
        ({PASSED: 2.5}, "not a whole number"),
        ({PASSED: 5, FAILED: -1}, "negative"),
        ({PASSED: True}, "not a number"),
        ({PASSED: float("nan")}, "not a number"),
        ({PASSED: 10**15, FAILED: 1}, "add up to more than"),
        ({17: 30, 81: 10}, "not an outcome"),
        ("{17: 30, 81: 10}", "is a number, not a string of bits"),
        ([17, 81], "not an outcome"),
        ({"job_id": "abc"}, "neither an outcome nor a register"),
        ({}, "no shots"),
        ([], "no shots"),
        (f'{{"{PASSED}": 1,\n"{PASSED}": 2}}', "run0.txt:2:1: error: the key"),
        (f'{{"{PASSED}": 1,\n"{FAILED}"', "run0.txt:2:18: error: this is not valid JSON"),
        (f"['{PASSED}', ..., '{FAILED}']", "values were left out"),
        ("[print('hello')]", "an object or an expression"),
        ({"results": [{"data": 3}]}, "not laid out as its SDK saves it"),
    ],
)
def test_a_document_that_cannot_be_trusted_is_refused(folder, content, cause):
    assert cause in folder.refusal(compiled(), content)


EXTREMES = {
    "nested lists": (lambda: "[" * 100_000 + "]" * 100_000, "nested too deeply"),
    "nested keys": (lambda: '{"memory": [' * 400 + "]}" * 400, "not laid out"),
    "nested tuples": (lambda: "(" * 100_000, "too many nested"),
    "open comments": (lambda: "[1, " + "/* " * 500_000, "neither JSON"),
    "signs": (lambda: "[" + "-" * 100_000 + "1]", "nested too deeply"),
    "sums": (lambda: "[1" + "+1" * 100_000 + "]", "nested too deeply"),
    "power": (lambda: "{'0x0': 9**9**9}", "an expression"),
    "digits": (lambda: '{"0x0": ' + "9" * 100_000 + "}", "too long"),
    "hex count": (lambda: "{'0x0': 0x" + "f" * 100_000 + "}", "too long"),
    "exponent": (lambda: '{"0x0": 1e999999999}', "not a number"),
    "table exponent": (lambda: "0x0,1e999999999", "not a whole number"),
    "wide outcome": (lambda: {"0x" + "f" * 1_000_000: 1}, "4000000 bits"),
    "long cell": (lambda: "0" * 1_000_000 + ",1", "too long for a table"),
    "characters": (lambda: "[" + " " * limits.MAX_LENGTH, "characters"),
    "values": (lambda: "[" + "[]," * (limits.MAX_VALUES // 2) + "[]]", "values"),
    "rows": (lambda: "0x0\n" * (limits.MAX_ROWS + 1), "lines"),
    "printed": (lambda: "[" + "'0x0', " * (limits.MAX_PRINTED_LENGTH // 7 + 1) + "]", "json.dump"),
}


@pytest.mark.parametrize("name", EXTREMES)
def test_extremes_get_a_short_message(folder, name):
    make, cause = EXTREMES[name]
    refusal = folder.refusal(compiled(), make())
    assert cause in refusal
    assert len(refusal) < 1000


def test_hex_cannot_stand_for_more_bits_than_fit_in_memory(folder):
    program = compiled(SOURCE + "bit[1000000] wide;")
    counts = {hex(number): 1 for number in range(10_000)}
    assert "different outcomes" in folder.refusal(program, counts)
