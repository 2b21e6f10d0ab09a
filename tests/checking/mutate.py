"""Break the checker in one place at a time, and see whether its tests notice.

    python tests/checking/mutate.py [MODULE...]

The checker is imported from a temporary copy. Each mutant replaces one function's code in a forked
process, which runs the tests until one fails. The exit status is 1 unless the survivors are exactly
those in harmless.txt.
"""

import ast
import copy
import gc
import mmap
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import types
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
# The alterations are slow, and add nothing here. Tests that start a process cannot see a mutant.
TESTS = [str(path) for path in sorted(HERE.rglob("test_*.py")) if path.stem != "test_alterations"]
TESTS += [f"{HERE}/test_alterations.py::test_long_shifts_are_accepted"]
BYTES = 4 * 2**30
SPAWN = subprocess.Popen.__init__.__code__

# The survivors, under the reason why each is harmless.
HARMLESS = HERE / "harmless.txt"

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
    """A pytest plugin that runs the collected tests once as they are, then for each mutant.

    A mutant meets only the tests that call its function: first those that caught an earlier mutant
    of it, then the quickest.
    """

    def __init__(self, paths):
        self.paths, self.count, self.survivors, self.failed = paths, 0, [], False

    def pytest_runtest_logreport(self, report):
        self.failed |= report.failed

    def passes(self, item):
        item.ihook.pytest_runtest_protocol(item=item, nextitem=self.session)
        return not self.failed

    def traced(self, item):
        """The processor time of a test, and the code that it calls."""
        called, started = set(), time.process_time()
        self.forget()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        self.passes(item)
        sys.settrace(None)
        return time.process_time() - started, called

    @staticmethod
    def forget():
        """What the checker remembers would hide mutants of its parsers."""
        sys.modules["checker.reading"]._integer.cache_clear()
        sys.modules["checker.values"]._power_of_ten.cache_clear()

    def catcher(self, items, function, code):
        """The position of the first test that fails or does not end, if there is one."""
        with mmap.mmap(-1, 4) as position:
            if child := os.fork():
                return int.from_bytes(position) if os.waitpid(child, 0)[1] else None
            try:
                resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
                function.__code__ = code
                for index, item in enumerate(items):
                    position[:] = index.to_bytes(4)
                    signal.setitimer(signal.ITIMER_PROF, 1 + 3 * self.seconds[item])
                    if not self.passes(item):
                        os._exit(1)
                os._exit(0)
            finally:
                os._exit(1)

    def pytest_runtestloop(self, session):
        self.session, self.seconds, called = session, {}, {}
        session.items = [item for item in session.items if "run" not in item.fixturenames]
        for item in session.items:
            self.seconds[item], called[item] = self.traced(item)
        if session.testsfailed:
            return True
        self.forget()
        functions = {
            (f.__code__.co_filename, f.__code__.co_qualname): f
            for f in gc.get_objects()
            if type(f) is types.FunctionType
        }
        gc.freeze()
        quickest, order = sorted(session.items, key=self.seconds.get), {}
        for path in self.paths:
            print(f"mutating {path.name}", flush=True)
            for name, qualified, module in mutants(path):
                code = next(code for code in codes(module) if code.co_qualname == qualified)
                function = functions[str(path), qualified]
                if function not in order:
                    order[function] = [i for i in quickest if function.__code__ in called[i]]
                    # The guard's own process runs the rules as they were.
                    if path.stem not in ("guard", "__main__"):
                        order[function] = [i for i in order[function] if SPAWN not in called[i]]
                items = order[function]
                self.count += 1
                if (position := self.catcher(items, function, code)) is None:
                    self.survivors.append(name)
                    print(f"survived: {name}", flush=True)
                else:
                    items.insert(0, items.pop(position))
        return True


def main():
    with tempfile.TemporaryDirectory() as folder:
        package = Path(shutil.copytree(HERE.parents[1] / "checker", Path(folder, "checker")))
        shutil.rmtree(package / "__pycache__", ignore_errors=True)
        # The solver insists that the checker stands beside it.
        Path(folder, "exact_mba").symlink_to(HERE.parents[1] / "exact_mba")
        sys.path.insert(0, folder)
        __import__("checker")
        __import__("exact_mba")
        paths = {path.stem: path for path in package.rglob("*.py")}
        modules = sys.argv[1:] or sorted(paths)
        mutation = Mutation([paths[module] for module in modules])
        options = ["-o", "addopts=", "-p", "no:terminal", "-p", "no:cacheprovider"]
        pytest.main([*options, "--assert=plain", f"--basetemp={folder}/tests", *TESTS], [mutation])
    if not mutation.count:
        sys.exit("the tests do not pass on the checker as it is")
    listed = HARMLESS.read_text("utf-8").splitlines()
    known = {name for name in listed if name.split(".")[0] in modules}
    print(f"{mutation.count} mutants, {len(mutation.survivors)} survivors")
    for name in sorted(known ^ set(mutation.survivors)):
        print("listed, but no survivor:" if name in known else "NEW SURVIVOR:", name)
    return known != set(mutation.survivors)


if __name__ == "__main__":
    sys.exit(main())
