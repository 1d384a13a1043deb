from collections import Counter

import pytest

import qasmproq
from tests.results.readers.saved import SIZES, assert_blames_the_coin, compiled, shots_by_register


def measurements(key="{name}_{size}_{place}_{index}"):
    """In no particular order, and with no key for c[1], which reads 0."""
    arrays = {
        key.format(name=name, size=size, place=place, index=index): [
            [shot[name][index]] for shot in shots_by_register()
        ]
        for place, (name, size) in enumerate(SIZES.items())
        for index in range(size)
        if (name, index) != ("c", 1)
    }
    return dict(sorted(arrays.items(), key=lambda item: item[0][::-1]))


def counted(arrays):
    rows = zip(*arrays.values(), strict=True)
    counts = Counter("".join(str(bit) for (bit,) in row) for row in rows)
    return {"measurement_keys": list(arrays), "counts": counts}


FORMS = {
    "batch": lambda arrays: [arrays],
    "bits as text": lambda arrays: {k: [[str(b)] for (b,) in rows] for k, rows in arrays.items()},
    "circuit": lambda arrays: arrays,
    "run result": lambda arrays: {"status": "ready", "measurements": [arrays], "metadata": {}},
    "counts": lambda arrays: [counted(arrays)],
    "run counts": lambda arrays: {"status": "ready", "counts_batch": [counted(arrays)]},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_with_the_keys_of_qiskit_and_of_cirq(folder, form):
    for arrays in (measurements(), measurements("{name}_{index}")):
        assert_blames_the_coin(folder.report(compiled(), FORMS[form](arrays)), 10)


@pytest.mark.parametrize("form", ["batch", "counts"])
def test_keys_that_do_not_fit_are_refused(folder, form):
    arrays = measurements()
    column = arrays["a_2_1_0"]
    for content, cause in [
        ({k: v for k, v in arrays.items() if k != "proq_coin_2_3_1"}, "lack the key"),
        (arrays | {"a_3_1_2": column}, "no register `a[3]`"),
        (arrays | {"a_2_1_2": column}, "no bit of the program"),
        (arrays | {"a_2_7_0": column}, "given twice"),
    ]:
        assert cause in folder.refusal(compiled(), FORMS[form](content))


def test_counts_whose_keys_name_no_bits_are_refused(folder):
    content = {"measurement_keys": [f"m{i}" for i in range(11)], "counts": {"0" * 11: 5}}
    assert "no bit of the program" in folder.refusal(compiled(), content)
    assert "one bit for each" in folder.refusal(compiled(), content | {"measurement_keys": ["m"]})


def test_the_api_takes_a_batch_as_the_client_returns_it():
    assert_blames_the_coin(qasmproq.report(compiled(), [measurements()]), 10)
