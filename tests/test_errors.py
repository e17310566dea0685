"""A program tells errors apart by their codes."""

import pickle

import pytest

import seisgis


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: seisgis.screen("city.csv", editon=2011), "settings.wrong_options"),
        (lambda: seisgis.site_demand(121.5, 25, site_class=4), "site.bad_class"),
        (lambda: seisgis.evaluate_survey({"id": "A"}), "survey.faults"),
    ],
)
def test_each_public_function_raises_errors_with_a_code_that_survives_a_worker(call, code):
    with pytest.raises(seisgis.SeisgisError) as raised:
        call()
    returned = pickle.loads(pickle.dumps(raised.value))
    assert raised.value.code == returned.code == code
    assert str(returned) == str(raised.value) != code
