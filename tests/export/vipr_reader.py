"""A verifier for the part of VIPR 1.0 that we write: one solution, and `lin` derivations."""

import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction

SIGNS = {"L": -1, "E": 0, "G": 1}


class Invalid(Exception):
    pass


def require(condition, what):
    if not condition:
        raise Invalid(what)


class Tokens:
    def __init__(self, text):
        self.words = re.sub(r"\A(%.*\n)*", "", text).split()[::-1]

    def word(self):
        return self.words.pop()

    def expect(self, *words):
        require(tuple(self.word() for _ in words) == words, words)

    def count(self, section):
        self.expect(section)
        return int(self.word())

    def number(self):
        word = self.word()
        require(re.fullmatch(r"-?\d+(/\d+)?", word), "only integers and p/q")
        return Fraction(*(int(Decimal(part)) for part in word.split("/")))

    def vector(self):
        return {int(self.word()): self.number() for _ in range(int(self.word()))}


def dot(row, point):
    return sum(coefficient * point.get(k, 0) for k, coefficient in row.items())


def holds(rows, point):
    gaps = ((sign, dot(row, point) - side) for sign, side, row in rows)
    return all(sign * gap > 0 or not gap for sign, gap in gaps)


def problem(tokens):
    tokens.expect("VER", "1.0")
    names = [tokens.word() for _ in range(tokens.count("VAR"))]
    require(
        all(re.fullmatch(r"y\d+|[wxz]\d+_\d+(_\d+)?", name) for name in names), "generated names"
    )
    integers = [int(tokens.word()) for _ in range(tokens.count("INT"))]
    require(integers == [k for k, name in enumerate(names) if name[0] != "y"], "whole x and z")
    tokens.expect("OBJ", "max")
    objective = tokens.vector()
    total, bounds, rows = tokens.count("CON"), int(tokens.word()), []
    for _ in range(total):
        tokens.word()
        rows.append((SIGNS[tokens.word()], tokens.number(), tokens.vector()))
    require(all(len(row) == 1 for _, _, row in rows[:bounds]), "bounds come first")
    return integers, objective, rows


def verified_range(text):
    integers, objective, rows = problem(tokens := Tokens(text))
    tokens.expect("RTP", "range")
    low, high = tokens.number(), tokens.number()

    tokens.expect("SOL", "1", "allocation")
    point = tokens.vector()
    require(all(point.get(k, 0) % 1 == 0 for k in integers), "the solution is whole")
    require(holds(rows, point), "it is feasible")
    require(dot(objective, point) >= low, "it reaches the lower bound")

    tokens.expect("DER", "1", "lp_bound", "L")
    derived = tokens.number()
    tokens.expect("OBJ", "{", "lin")
    left, right = Counter(), 0
    for index, multiplier in tokens.vector().items():
        sign, side, row = rows[index]
        require(sign * multiplier <= 0, "the combination is suitable")
        left.update({k: multiplier * coefficient for k, coefficient in row.items()})
        right += multiplier * side
    tokens.expect("}", "-1")
    require({k: c for k, c in left.items() if c} == objective, "it gives the objective")
    require(right <= derived <= high, "it gives the upper bound")
    require(not tokens.words, "nothing follows")
    return low, high
