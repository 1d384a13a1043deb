from tests.properties.meaning import blame
from tests.properties.seeds import for_seeds


@for_seeds(200)
def test_the_first_failing_segment_holds_the_mutated_line(seed):
    assert blame.check(seed)["mutants judged"]
