"""Every public function and class documents its arguments, its result and an example that runs."""

import doctest
import inspect
import re

import pytest

import cdodash as cdo

PUBLIC = {name: getattr(cdo, name) for name in cdo.__all__}
ERRORS = {
    name for name, each in PUBLIC.items() if inspect.isclass(each) and issubclass(each, Exception)
}


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - ERRORS))
def test_each_argument_and_the_result_are_documented(name):
    member = PUBLIC[name]
    text = inspect.getdoc(member)
    entries = re.findall(r"^    \*{0,2}(\w+(?:, \w+)*):", text, re.M)
    documented = {each for entry in entries for each in entry.split(", ")}
    arguments = [each for each in inspect.signature(member).parameters if each[0] != "_"]
    assert [each for each in arguments if each not in documented] == []
    assert inspect.isclass(member) or "\nReturns:" in text


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries > 0
