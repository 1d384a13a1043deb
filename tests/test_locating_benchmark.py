"""The benchmark of locating runs, and its oracle and its scoring can be trusted."""

import random

import pytest

import qasmproq
from benchmarks import slips
from benchmarks.locating.accuracy import attempt, mends
from benchmarks.locating.cases import Case, cases, subjects
from benchmarks.locating.oracle import MAIN, by_qiskit, simulate
from qasmproq.results.findings import Suspect


@pytest.fixture(scope="module")
def by_name():
    return {subject.name: subject for subject in subjects("symmetry or subset", 0)}


def test_the_algorithms_are_right_and_of_the_stated_size(by_name):
    for subject in by_name.values():
        outcome = simulate(subject.files)
        assert 30 <= outcome.gates <= 300
        assert subject.claim.failure(outcome) == pytest.approx(0, abs=1e-12)


def test_the_oracle_agrees_with_qiskit(by_name):
    files = by_name["variational form"].files
    assert simulate(files).state == pytest.approx(by_qiskit(files).state)


@pytest.mark.parametrize("kind", slips.KINDS)
def test_a_mutant_fails_as_often_as_the_oracle_says(by_name, kind, tmp_path):
    (case,) = cases([by_name["teleportation"]], kind, 1, random.Random(0))
    report = qasmproq.run(case.subject.write(tmp_path, case.files), exact=True, locate=False)
    expected = case.subject.claim.failure(simulate(case.files))
    assert report.assertions[0].probability == pytest.approx(expected)


def test_a_slip_is_scored_by_its_line_and_its_fix(by_name):
    subject = by_name["phase estimation"]
    text, right = subject.files[MAIN], "cp(-pi / 2) clock[2], clock[3];"
    index = text.split("\n").index(right)
    case = Case(subject, "wrong sign", MAIN, slips.draw("wrong sign", text, index, random.Random()))
    assert mends(case, Suspect(MAIN, index + 1, right)) is True
    assert mends(case, Suspect(MAIN, index + 1, "")) is False
    trial = attempt("symmetry or subset", case)
    assert trial.is_found
    assert trial.is_mended
