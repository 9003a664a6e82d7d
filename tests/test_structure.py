"""The public API is what the manual says, and `help()` is enough to use it."""

import doctest
import inspect
import re
import typing
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import stackelberg
from stackelberg.deals.rules import COORDINATION, RULES, Gains

ROOT = Path(__file__).parent.parent
PUBLIC = [getattr(stackelberg, name) for name in stackelberg.__all__]
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]
FUNCTIONS += [
    getattr(stackelberg.Scenario, n) for n in ("from_file", "from_dict", "to_dict", "replace")
]


def described(owner, heading):
    """The names before each colon under that heading."""
    section = (inspect.getdoc(owner) or "").partition(f"{heading}:\n")[2].partition("\n\n")[0]
    return {n for names in re.findall(r"^    ([\w, ]+):", section, re.M) for n in names.split(", ")}


def result_classes(hints, found):
    for hint in hints:
        if is_dataclass(hint) and hint not in found:
            found.append(hint)
            public = [t for n, t in typing.get_type_hints(hint).items() if not n.startswith("_")]
            result_classes(public, found)
        result_classes(typing.get_args(hint), found)
    return found


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    for name in stackelberg.__all__:
        assert callable(getattr(stackelberg, name))
        assert f"`{name}" in manual


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.__name__)
def test_a_function_documents_its_parameters_and_its_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stackelberg.budgets.SUBSIDY_SEARCH", 2)  # a few offers of a side question
    assert described(function, "Args") == set(inspect.signature(function).parameters) - {"self"}
    assert "Returns:" in function.__doc__
    (example,) = doctest.DocTestFinder().find(function, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


def test_every_field_of_a_result_is_described():
    classes = result_classes(PUBLIC, [])
    missing = [
        f"{each.__name__}.{field.name}"
        for each in classes
        for field in fields(each)
        if not field.name.startswith("_")
        and not any(field.name in described(owner, "Attributes") for owner in each.__mro__)
    ]
    assert (missing, len(classes) > 20) == ([], True)


def test_a_new_rule_is_one_line_in_one_table(monkeypatch):
    def first_takes_all(stakes):
        return Gains(stakes.surplus * (stakes.sizes == 1))

    rule = RULES["nash"]._replace(title="a new rule", split=first_takes_all, deals=(COORDINATION,))
    monkeypatch.setitem(RULES, "new", rule)
    found = stackelberg.payments(stackelberg.example("identical"), rule="new", check=False)
    assert list(found.contract.gain.values()) == pytest.approx([found.coordination.surplus, 0])
    assert "a new rule" in found.chosen.reason
