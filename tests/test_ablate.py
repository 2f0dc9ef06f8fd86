"""The script that tries the product without a rule makes just that change."""

import pytest

from benchmarks.ablate import with_value, without_rule

MODULE = "LOW, HIGH = 1, 2\nSPAN = HIGH - LOW\ndef rule(x):\n    return x + SPAN\n"


def rule_in(source):
    exec(source, names := {})
    return names["rule"]


def test_a_constant_moves_with_what_depends_on_it():
    assert (rule_in(MODULE)(10), rule_in(with_value(MODULE, "HIGH", "5"))(10)) == (11, 14)


def test_a_rule_that_is_off_returns_what_it_is_told():
    assert rule_in(without_rule(MODULE, "rule", "x"))(10) == 10


@pytest.mark.parametrize("edit", [with_value, without_rule])
def test_a_wrong_name_is_refused(edit):
    with pytest.raises(LookupError):
        edit(MODULE, "absent", "0")
