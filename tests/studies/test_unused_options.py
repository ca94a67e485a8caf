import pytest

import gridrisk


@pytest.mark.parametrize(
    ("example", "kind", "method", "key", "value"),
    [
        ("rts24", "composite", "convolution", "precision", 0.05),
        ("rts24-adequacy", "adequacy", "sequential", "most_samples", 100),
    ],
)
def test_an_option_of_another_method_gets_a_notice(example, kind, method, key, value):
    def notices(method):
        overrides = {f"{kind}.method": method, f"{kind}.{key}": value}
        return [each for each in gridrisk.load_study(example, overrides).notices if "used" in each]

    assert notices(method) == [f'Not used with method = "{method}": {key}.']
    assert notices("sampling") == []
