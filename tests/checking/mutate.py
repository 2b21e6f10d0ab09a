"""Break the checker in one place at a time, and see whether its tests notice.

    python tests/checking/mutate.py [MODULE...]

The checker is imported from a temporary copy. Each mutant replaces one function's code in a forked
process, which runs the tests until one fails. The exit status is 1 unless the survivors are exactly
those in HARMLESS.
"""

import ast
import copy
import gc
import os
import resource
import shutil
import signal
import sys
import tempfile
import types
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
# The quick and the telling first. The tests that start another process cannot see a mutant.
TESTS = [
    *("test_forgeries.py", "test_verdict.py", "test_example.py", "test_limits.py"),
    "test_command.py::test_the_status_is_that_of_the_worst_file",
    *("test_reading.py", "test_trees.py", "test_arithmetic.py", "test_alterations.py"),
]
QUICK = "not test_it_is_what_the_solver_writes and not test_what_is_accepted_is_true"
SECONDS, BYTES = 15, 4 * 2**30

# The survivors, under the reason why each is harmless.
HARMLESS = """
# A shortcut is taken less often, or a cache is kept differently. The result is the same.
bounds.components_of: if item not in items: -> if True:
bounds.gcd_of: if denominator % value.denominator: -> if True:
bounds.gcd_of: numerator if denominator == 1 else Fraction(numerator, denominator) -> numerator if False else Fraction(numerator, denominator)
instance.read_instance: if row and min(row.values()) <= 0: -> if True:
instance.read_instance: row and min(row.values()) <= 0 -> row
instance.read_instance: if top > budget: -> if True:
instance.read_instance: top > budget -> top >= budget
lp.check_lp: if changed: -> if True:
lp.feasible: if not rest: -> if False:
lp.leaders_of: if ceiling * bid <= lows[item]: -> if False:
lp.leaders_of: ceiling * bid <= lows[item] -> ceiling * bid < lows[item]
lp.leaders_of: floor * bid < lows[item] + other -> floor * bid <= lows[item] + other
lp.leaders_of: overlap and _excess(weight, bid, weights[leader], other) <= 0 -> _excess(weight, bid, weights[leader], other) <= 0
lp.duality_gap: for agent, slack in forest.slack.items() if slack -> for agent, slack in forest.slack.items()
lp.duality_gap: _excess(weight, least, epsilon, 1) >= 0 -> _excess(weight, least, epsilon, 1) > 0
lp.duality_gap: if clears and leader == agent: -> if False:
lp.duality_gap: if not clears or _excess(lead, bid, weight, own[item]) != 0: -> if True:
reading._load: sizes.append(len(entries)) -> pass
reading._load: if sum(sizes) != text.count(':'): -> if True:
reading.record: if entries.keys() != keys: -> if True:
reading.counts: 0 <= number <= MAX_COUNT -> 0 < number <= MAX_COUNT
reading.counts: 0 <= number <= MAX_COUNT -> 0 > number <= MAX_COUNT
reading.counts: 0 <= number <= MAX_COUNT -> 0 <= number < MAX_COUNT
reading.counts: 0 <= number <= MAX_COUNT -> 0 <= number > MAX_COUNT
reading.counts: dict(value) if quick else table(value, place, count) -> dict(value) if False else table(value, place, count)
reading._integer: len(digits) <= 600 -> len(digits) < 600
reading.__missing__: if len(self) > 2 ** 16: -> if False:
reading.__missing__: if len(self) > 2 ** 16: -> if True:
reading.__missing__: len(self) > 2 ** 16 -> len(self) >= 2 ** 16
reading.__missing__: len(self) > 2 ** 16 -> len(self) <= 2 ** 16
reading.__missing__: self.clear() -> pass

# The two differ only in a case that cannot arise, in a state that is dropped next, or in a tie.
instance.read_instance: top * steepest[1] > steepest[0] * budget -> top * steepest[1] >= steepest[0] * budget
bounds.knapsack: max(r - bid, 0) -> r - bid
lp.check_lp: value != lp_bound -> value < lp_bound
lp.feasible: rest < 0 -> rest <= 0
lp.leaders_of: _excess(weight, bid, weights[leader], other) <= 0 -> _excess(weight, bid, weights[leader], other) < 0
lp.duality_gap: _excess(lead, bid, weight, own[item]) != 0 -> _excess(lead, bid, weight, own[item]) > 0
lp.check_trees: seen.add(first) -> pass
reading._load: sum(sizes) != text.count(':') -> sum(sizes) < text.count(':')
reading._json_integer: text[0] != '-' -> text[0] > '-'
reading._parse_amount: fraction.denominator != denominator -> fraction.denominator < denominator
steps.step: shared is not None and fraction -> fraction
steps.copies: x != due -> x > due

# Another rule implies it: forest.value with weak duality, or the steps.
lp.check_lp: bound != lp_bound -> bound > lp_bound
certificate.check_rounding: value >= rounded >= floor -> value >= rounded

# A message is abridged, or a sum refused, one step sooner.
errors.quote: len(name) <= 80 -> len(name) < 80
errors._digits: number < 10 ** 80 -> number <= 10 ** 80
reading.bounded: number.denominator > MAX_DENOMINATOR -> number.denominator >= MAX_DENOMINATOR

# One of several caps on the same terms goes. That can cost time, and changes no number.
bounds.proved_bound: total((instance.budgets[agent] - slack[agent] for agent in part.agents)) -> sum((instance.budgets[agent] - slack[agent] for agent in part.agents))
bounds.proved_bound: total(bounds) -> sum(bounds)
steps.step: total((bids[item] * copies for item, copies in self.given[agent].items())) -> sum((bids[item] * copies for item, copies in self.given[agent].items()))
steps.lie: bounded(value + self.shift(shift, (*place, 'shifts', index))) -> value + self.shift(shift, (*place, 'shifts', index))
steps.change: bounded(self.x[agent][item] + copies) -> self.x[agent][item] + copies
steps.use: bounded(unused[name] - more) -> unused[name] - more
"""  # noqa: E501

OPERATORS = {
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq, ast.Lt, ast.Gt],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
}
FUNCTIONS = {"min": "max", "max": "min", "any": "all", "all": "any"}


def variants(node):
    """What may stand in place of a node."""

    def changed(**fields):
        other = copy.copy(node)
        vars(other).update(fields)
        return other

    match node:
        case ast.If() | ast.IfExp():
            yield from (changed(test=ast.Constant(value)) for value in (False, True))
        case ast.comprehension(ifs=[_]):
            yield changed(ifs=[])
        case ast.BoolOp(values=values):
            for k in range(len(values)):
                rest = values[:k] + values[k + 1 :]
                yield changed(values=rest) if rest[1:] else rest[0]
        case ast.Compare(ops=ops, comparators=comparators):
            for k, op in enumerate(ops):
                for other in OPERATORS[type(op)]:
                    yield changed(ops=[*ops[:k], other(), *ops[k + 1 :]])
            if len(ops) == 2:
                yield changed(ops=ops[:1], comparators=comparators[:1])
                yield changed(left=comparators[0], ops=ops[1:], comparators=comparators[1:])
        case ast.BinOp(op=op) | ast.AugAssign(op=op):
            yield from (changed(op=other()) for other in OPERATORS.get(type(op), []))
        case ast.Expr(value=ast.Call()):
            yield ast.Pass()
        case ast.Call(func=ast.Name(id=name)) if name in FUNCTIONS:
            yield changed(func=ast.Name(FUNCTIONS[name], ast.Load()))
            yield from node.args if node.args[1:] else ()
        case ast.Call(func=ast.Name(id="bounded")):
            yield node.args[0]
        case ast.Call(func=ast.Name(id="total")):
            yield changed(func=ast.Name("sum", ast.Load()))


def slots(node):
    """(holder, key) for each node inside, except in the text of messages."""
    for field, value in ast.iter_fields(node):
        held = enumerate(value) if isinstance(value, list) else [(field, value)]
        holder = value if isinstance(value, list) else vars(node)
        for key, child in list(held):
            if isinstance(child, ast.AST) and not isinstance(child, ast.JoinedStr):
                yield holder, key
                yield from slots(child)


def mutants(path):
    """(name, qualified name of the function, code of the mutated module)."""
    tree = ast.parse(path.read_bytes())
    functions = [("", node) for node in tree.body]
    functions += [(f"{c.name}.", n) for c in tree.body if type(c) is ast.ClassDef for n in c.body]
    for prefix, function in functions:
        if not isinstance(function, ast.FunctionDef):
            continue
        for holder, key in list(slots(function)):
            node = holder[key]
            for variant in variants(node):
                holder[key] = variant
                code = compile(ast.fix_missing_locations(tree), str(path), "exec")
                holder[key] = node
                old, new = (ast.unparse(n).strip().splitlines()[0] for n in (node, variant))
                yield f"{path.stem}.{function.name}: {old} -> {new}", prefix + function.name, code


def codes(code):
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield inner
            yield from codes(inner)


class Mutation:
    """A pytest plugin that runs the collected tests once as they are, then for each mutant."""

    def __init__(self, paths):
        self.paths, self.count, self.survivors, self.failed = paths, 0, [], False

    def pytest_runtest_logreport(self, report):
        self.failed |= report.failed

    def passes(self, items):
        for item, following in zip(items, [*items[1:], None], strict=True):
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
            if self.failed:
                return False
        return True

    def survives(self, items, function, code):
        if child := os.fork():
            return os.waitpid(child, 0)[1] == 0
        try:
            signal.alarm(SECONDS)
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
            function.__code__ = code
            os._exit(not self.passes(items))
        finally:
            os._exit(1)

    def pytest_runtestloop(self, session):
        if session.testsfailed or not self.passes(session.items):
            return True
        # What the checker remembers from that run would hide mutants of its parsers.
        reading = sys.modules["checker.reading"]
        reading._amount.__self__.clear()
        reading._json_integer.cache_clear()
        functions = {
            (f.__code__.co_filename, f.__code__.co_qualname): f
            for f in gc.get_objects()
            if type(f) is types.FunctionType
        }
        gc.freeze()
        for path in self.paths:
            for name, qualified, module in mutants(path):
                code = next(code for code in codes(module) if code.co_qualname == qualified)
                self.count += 1
                if self.survives(session.items, functions[str(path), qualified], code):
                    self.survivors.append(name)
                    print(f"survived: {name}", flush=True)
        return True


def main():
    with tempfile.TemporaryDirectory() as folder:
        package = Path(shutil.copytree(HERE.parents[1] / "checker", Path(folder, "checker")))
        shutil.rmtree(package / "__pycache__", ignore_errors=True)
        sys.path.insert(0, folder)
        __import__("checker")
        modules = sys.argv[1:] or sorted(path.stem for path in package.glob("*.py"))
        mutation = Mutation([package / f"{module}.py" for module in modules])
        options = ["-o", "addopts=", "-p", "no:terminal", "-p", "no:cacheprovider", "-k", QUICK]
        tests = [str(HERE / test) for test in TESTS]
        pytest.main([*options, "--assert=plain", f"--basetemp={folder}/tests", *tests], [mutation])
    if not mutation.count:
        sys.exit("the tests do not pass on the checker as it is")
    known = {name for name in HARMLESS.splitlines() if name.split(".")[0] in modules}
    print(f"{mutation.count} mutants, {len(mutation.survivors)} survivors")
    for name in sorted(known ^ set(mutation.survivors)):
        print("listed, but no survivor:" if name in known else "NEW SURVIVOR:", name)
    return known != set(mutation.survivors)


if __name__ == "__main__":
    sys.exit(main())
