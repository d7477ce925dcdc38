"""No regular expression backtracks without bound on a long cell, header or label.

The patterns are found in the source, and the texts are made from each pattern's own parse tree: an example of what it
matches, with one stretch repeated many times ("pumped") and an ending that may spoil the match.
"""

import ast
import importlib
import random
import re
import signal
import time
from contextlib import contextmanager, suppress
from re import _parser as parser

import pytest

import core
from tests.support import ROOT

pytestmark = pytest.mark.skipif(not hasattr(signal, "ITIMER_PROF"), reason="needs a limit on processor time")

LONGEST_CELL = 100_000
# These modules cut or pass over longer text before any pattern sees it. The last test holds them to that.
LONGEST_SEEN = {"core/io/notation/vocabulary.py": 200, "core/ingest/screening.py": 70}
# Of the processor, so that load does not count. One pass over the longest cell takes about a millisecond, and a
# pass for each of its characters takes ten seconds or more.
MOST_SECONDS = 2
TEXTS_PER_REPEAT = 120
METHODS = {"match", "fullmatch", "search", "findall", "finditer", "split", "sub", "subn"}
PANDAS_METHODS = {"contains", "count", "extract", "extractall", "replace", *METHODS}
REPEATS = (parser.MAX_REPEAT, parser.MIN_REPEAT, parser.POSSESSIVE_REPEAT)
CATEGORIES = {"DIGIT": r"\d", "WORD": r"\w", "SPACE": r"\s", "NOT_DIGIT": r"\D", "NOT_WORD": r"\W", "NOT_SPACE": r"\S"}


class TooMuchWork(BaseException):
    """Not an Exception, so that no handler in the product can swallow it."""


@contextmanager
def processor_limit(seconds):
    def stop(*_):
        raise TooMuchWork

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def value_of(node, names):
    """An expression of the source, with a plain word for whatever an f-string takes from a local. Else None."""
    with suppress(NameError):
        return eval(ast.unparse(node), dict(names))
    if isinstance(node, ast.JoinedStr):
        parts = [part.value if isinstance(part, ast.FormattedValue) else part for part in node.values]
        return "".join(str(value_of(part, names) or "word") for part in parts)
    return None


def strings_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | tuple | list | set | frozenset):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from strings_in(inner)


def possible_patterns(tree, names):
    """Every string of a module, for a call whose pattern is a local and so could be any of them."""
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped.update(map(id, node.values))
        elif isinstance(node, ast.Call) and ast.unparse(node.func).startswith("re.") and node.args:
            skipped.add(id(node.args[0]))
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant | ast.JoinedStr) and id(node) not in skipped:
            with suppress(Exception):
                yield from strings_in(value_of(node, names))
    yield from strings_in([value for name, value in names.items() if name.isupper() and not is_called(name, tree)])


def is_called(name, tree):
    """Whether a constant is given to `re` directly, so that it is tried with that call's own method."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args)
    return any(ast.unparse(call.func).startswith("re.") and ast.unparse(call.args[0]) == name for call in calls)


def patterns_in(source, names):
    """Each pattern of a module whose globals are `names`, with the method by which it is used."""
    tree = ast.parse(source)
    for call in ast.walk(tree):
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute) and call.args):
            continue
        owner, method = ast.unparse(call.func.value), call.func.attr
        if owner == "re" and method == "compile":
            assigned = [node for node in tree.body if getattr(node, "value", None) is call]
            name = re.match(r"\w+", ast.unparse(assigned[0]))[0] if assigned else "no name"
            methods = METHODS.intersection(re.findall(rf"\b{name}\.(\w+)", source)) or {"search"}
        elif (owner == "re" and method in METHODS) or (owner.endswith(".str") and method in PANDAS_METHODS):
            methods = {method}
        else:
            continue
        flags = 0
        for argument in [*call.args[1:], *(keyword.value for keyword in call.keywords)]:
            if re.fullmatch(r"re\.[A-Z]+( \| re\.[A-Z]+)*", ast.unparse(argument)):
                flags = value_of(argument, names)
        pattern = value_of(call.args[0], names)
        for text in possible_patterns(tree, names) if pattern is None else [pattern]:
            with suppress(re.error):
                yield from ((re.compile(text, flags), used) for used in methods)


def patterns_of_file(path):
    source = path.read_text("utf-8")
    if path.suffix == ".js":
        assert "RegExp(" not in source, "write the pattern as a literal, so that it is checked"
        literals = re.findall(r"[(=,] ?/((?:\\.|[^/\\\n*])(?:\\.|[^/\\\n])*)/[a-z]*[.,);]", source)
        return {(re.compile(re.sub(r"\(\?<(?=\w)", "(?P<", literal)), "search") for literal in literals}
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    return set(patterns_in(source, vars(module)))


def branches(node):
    """The sequences of nodes directly inside a node of the parse tree."""
    operator, argument = node
    if operator == parser.BRANCH:
        return argument[1]
    if operator == parser.ATOMIC_GROUP:
        return [argument]
    return [argument[-1]] if operator in (*REPEATS, parser.SUBPATTERN, parser.ASSERT, parser.ASSERT_NOT) else []


def descendants(sequence):
    for node in sequence:
        yield node
        for branch in branches(node):
            yield from descendants(branch)


def is_in_set(letter, members):
    inside = any(
        (operator == parser.LITERAL and ord(letter) == argument)
        or (operator == parser.RANGE and argument[0] <= ord(letter) <= argument[1])
        or (operator == parser.CATEGORY and re.match(CATEGORIES[argument.name.removeprefix("CATEGORY_")], letter))
        for operator, argument in members
    )
    return inside != (members[0][0] == parser.NEGATE)


class Pump:
    """Makes texts that pass through one repeat of a pattern."""

    MARK = "\uf8ff"

    def __init__(self, tree, repeat):
        self.tree = tree
        self.repeat = repeat
        self.random = random.Random(1)
        self.path = {id(node) for node in descendants(tree) if any(inner is repeat for inner in descendants([node]))}
        letters = set("a1A ./_\n\t")
        for node in descendants(tree):
            for operator, argument in node[1] if node[0] == parser.IN else [node]:
                if operator in (parser.LITERAL, parser.RANGE):
                    letters.add(chr(argument if operator == parser.LITERAL else argument[0]))
        self.letters = sorted(letters)

    def example(self, sequence):
        return "".join(map(self.example_of_node, sequence))

    def example_of_node(self, node):
        operator, argument = node
        on_path = id(node) in self.path
        if node is self.repeat:
            return self.MARK + self.example(argument[2]) + self.MARK
        if operator in REPEATS:
            count = max(argument[0], 1 if on_path else self.random.randint(0, 1))
            return "".join(self.example(argument[2]) for _ in range(count))
        if operator == parser.LITERAL:
            return chr(argument)
        if operator == parser.IN:
            return self.random.choice([letter for letter in self.letters if is_in_set(letter, argument)] or [""])
        if operator in (parser.ANY, parser.NOT_LITERAL):
            return self.random.choice(self.letters)
        is_behind = operator == parser.ASSERT and argument[0] < 0
        if operator in (parser.ASSERT, parser.ASSERT_NOT) and not on_path and not is_behind:
            return ""
        options = [branch for branch in branches(node) if not on_path or any(id(n) in self.path for n in branch)]
        return self.example(self.random.choice(options)) if options else ""

    def parts(self):
        """A beginning, a stretch to repeat, and an ending."""
        before, inside, after = self.example(self.tree).split(self.MARK, 2)
        after = after.replace(self.MARK, "")
        whole = before + inside + after
        start = self.random.randint(0, len(before))
        end = self.random.randint(len(before), len(whole))
        beginning, stretch = self.random.choice(
            [(before, inside), (before, inside), (whole[:start], whole[start:end]), ("x", whole[:end])]
        )
        ending = self.random.choice(["", after, after[:-1]]) + self.random.choice(["", "!", "\n!", " !"])
        return beginning, stretch or inside or "a", ending


def seconds_to_match(pattern, method, parts, length):
    beginning, stretch, ending = parts
    text = beginning + stretch * (length // len(stretch)) + ending
    if isinstance(pattern.pattern, bytes):
        text = text.encode("latin-1", "replace")
    apply = getattr(pattern, method if method in ("match", "fullmatch", "search") else "findall")
    started = time.thread_time()
    apply(text)
    return time.thread_time() - started


def text_that_stalls(pattern, method, length=LONGEST_CELL):
    """The parts of a pumped text on which the pattern passes the limit, or None."""
    tree = parser.parse(pattern.pattern, pattern.flags)
    for repeat in [node for node in descendants(tree) if node[0] in REPEATS and node[1][1] > 20]:
        pump = Pump(tree, repeat)
        for parts in dict.fromkeys(pump.parts() for _ in range(TEXTS_PER_REPEAT)):
            try:
                with processor_limit(MOST_SECONDS):
                    # A short text comes first only to save time: what is quick on it cannot be slow on the long one.
                    if seconds_to_match(pattern, method, parts, min(length, 4000)) > 0.003:
                        seconds_to_match(pattern, method, parts, length)
            except TooMuchWork:
                return parts
    return None


def files_with_patterns():
    paths = [path for package in ("core", "dashboard") for path in sorted((ROOT / package).rglob("*.*"))]
    return [
        path.relative_to(ROOT).as_posix()
        for path in paths
        if path.suffix == ".js" or (path.suffix == ".py" and re.search(r"\bre\b|\.str\.", path.read_text("utf-8")))
    ]


@pytest.mark.parametrize("file", files_with_patterns())
def test_no_pattern_backtracks_without_bound(file):
    assert not re.search(r"(?m)^(from re import|import re as)", (ROOT / file).read_text("utf-8")), "that hides patterns"
    stalls = [
        f"{method} of {pattern.pattern!r} stalls on (beginning, repeated stretch, ending) = {parts!r}"
        for pattern, method in patterns_of_file(ROOT / file)
        if (parts := text_that_stalls(pattern, method, LONGEST_SEEN.get(file, LONGEST_CELL)))
    ]
    assert not stalls, "\n".join(stalls)


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        're.fullmatch(f"(?:{beside})*(?:{axis})", text)',
        'NUMBER = re.compile(r"\\d+\\.?\\d*")\nNUMBER.fullmatch(text)',
        'def search(pattern=r"[a-z]+$"): re.search(pattern, text)',
    ],
    ids=["exponential, built at run time", "quadratic, compiled", "quadratic, in a local"],
)
def test_planted_patterns_are_found_and_stall(source):
    [(pattern, method)] = set(patterns_in(source, {"re": re, "beside": r"utm|gps|\d+[ns]?"}))
    assert text_that_stalls(pattern, method)


@pytest.mark.parametrize("stretch", ["1", "1n", "(", "a ", "blank", "below"])
def test_a_table_with_a_very_long_header_and_cell_is_read(tmp_path, stretch):
    long = stretch * (LONGEST_CELL // len(stretch)) + "!"
    remarks = [long] + ["dry"] * 19
    rows = [f"S{n},{1000 + 37 * n},{2000 + n * n},{3.5 + n % 7},{remark}" for n, remark in enumerate(remarks)]
    (tmp_path / "samples.csv").write_text("\n".join([f"site,x,y,zinc,{long}", *rows]), "utf-8")
    with processor_limit(10 * MOST_SECONDS):
        study = core.new_study(tmp_path / "samples.csv")
    assert study.data.value == "zinc"
