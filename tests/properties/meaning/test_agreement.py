from tests.properties.meaning import agreement
from tests.properties.seeds import for_seeds


@for_seeds(50)
def test_every_mode_agrees_with_the_oracle(seed):
    assert agreement.check(seed)["assertions judged"]
