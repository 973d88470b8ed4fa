"""Generates the inputs of the benchmarks. Each depends only on its size, since all random draws are seeded."""

from collections.abc import Iterable
from functools import reduce
from itertools import combinations
from random import Random

# A signal is an AIGER literal: twice a variable, plus 1 if it is negated. A word has its lowest bit first.
Word = list[int]
Clauses = list[list[int]]
FALSE, TRUE = 0, 1


class Circuit:
    """An and-inverter graph with one output, `bad`, and latches that start at 0."""

    def __init__(self, inputs: int, latches: int = 0) -> None:
        self.inputs = [2 * (1 + i) for i in range(inputs)]
        self.latches = [2 * (1 + inputs + i) for i in range(latches)]
        self.next: dict[int, int] = {}
        self.gates: dict[tuple[int, int], int] = {}
        self.bad = FALSE

    def variables(self) -> int:
        return len(self.inputs) + len(self.latches) + len(self.gates)

    def both(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        return self.gates.setdefault((a, b), 2 * (self.variables() + 1))

    def all(self, signals: Iterable[int]) -> int:
        return reduce(self.both, signals, TRUE)

    def any(self, signals: Iterable[int]) -> int:
        return self.all(signal ^ 1 for signal in signals) ^ 1

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        return self.any([self.both(condition, then), self.both(condition ^ 1, otherwise)])

    def xor(self, a: int, b: int) -> int:
        return self.choose(a, b ^ 1, b)

    def differ(self, a: Word, b: Word) -> int:
        return self.any(map(self.xor, a, b))

    def equals(self, word: Word, number: int) -> int:
        return self.all(bit ^ 1 ^ (number >> i & 1) for i, bit in enumerate(word))

    def add(self, a: Word, b: Word, carry: int = FALSE) -> Word:
        """The sum, cut to the width of the shorter word."""
        total = []
        for x, y in zip(a, b):
            half = self.xor(x, y)
            total.append(self.xor(half, carry))
            carry = self.choose(half, carry, x)
        return total

    def multiply(self, a: Word, b: Word) -> Word:
        product = [FALSE] * (len(a) + len(b))
        for shift, bit in enumerate(b):
            product = self.add(product, [FALSE] * shift + [self.both(bit, x) for x in a] + [FALSE] * len(b))
        return product

    def count(self, word: Word, up: int, down: int = FALSE) -> Word:
        """The word plus `up`, minus `down`."""
        return self.add(word, [down] * len(word), up)

    def aiger(self) -> str:
        lines = [f"aag {self.variables()} {len(self.inputs)} {len(self.latches)} 1 {len(self.gates)}"]
        lines += map(str, self.inputs)
        lines += (f"{latch} {self.next[latch]}" for latch in self.latches)
        lines.append(str(self.bad))
        lines += (f"{gate} {a} {b}" for (a, b), gate in self.gates.items())
        return "\n".join(lines) + "\n"

    def dimacs(self) -> str:
        """A formula that is satisfiable if `bad` can be 1. The circuit must have no latches."""
        clauses = [[TRUE], [self.bad]]
        for (a, b), gate in self.gates.items():
            clauses += [[gate ^ 1, a], [gate ^ 1, b], [gate, a ^ 1, b ^ 1]]
        return dimacs([[(signal // 2 + 1) * (-1) ** signal for signal in clause] for clause in clauses])


def dimacs(clauses: Clauses) -> str:
    variables = max(abs(lit) for clause in clauses for lit in clause)
    return f"p cnf {variables} {len(clauses)}\n" + "".join(map(clause_line, clauses))


def wcnf(hard: Clauses, costs: list[int]) -> str:
    """Making variable i true costs `costs[i - 1]`."""
    soft = (f"{cost} -{variable} 0\n" for variable, cost in enumerate(costs, start=1))
    return "".join("h " + clause_line(clause) for clause in hard) + "".join(soft)


def clause_line(clause: list[int]) -> str:
    return " ".join(map(str, clause)) + " 0\n"


def random_clauses(random: Random, variables: int, count: int) -> Clauses:
    triples = [random.sample(range(1, variables + 1), 3) for _ in range(count)]
    return [[variable * random.choice((-1, 1)) for variable in triple] for triple in triples]


# Sequential circuits, as ASCII AIGER.


def token_ring(size: int) -> str:
    """Stations pass a token on, and may work while they hold it. Two never work at once."""
    circuit = Circuit(inputs=size, latches=2 * size)
    token, working = circuit.latches[:size], circuit.latches[size:]
    # The first latch is stored negated, so that its station starts with the token.
    holds = [token[0] ^ 1, *token[1:]]
    for i, request in enumerate(circuit.inputs):
        keeps = circuit.both(holds[i], request)
        receives = circuit.both(holds[i - 1], circuit.inputs[i - 1] ^ 1)
        circuit.next[token[i]] = circuit.any([keeps, receives]) ^ (i == 0)
        circuit.next[working[i]] = keeps
    circuit.bad = circuit.any(circuit.both(a, b) for a, b in combinations(working, 2))
    return circuit.aiger()


def counters(size: int) -> str:
    """One counter of `size` bits counts up whenever another counts down, so their sum stays 0."""
    circuit = Circuit(inputs=2, latches=2 * size)
    first, second = circuit.latches[:size], circuit.latches[size:]
    up, down = circuit.inputs
    circuit.next = dict(
        zip(circuit.latches, circuit.count(first, up, down) + circuit.count(second, down, up))
    )
    circuit.bad = circuit.any(circuit.add(first, second))
    return circuit.aiger()


def queues(size: int) -> str:
    """A shift register and a ring buffer queue up to 2**size - 1 bits. Both always offer the same bit."""
    slots = 2**size
    circuit = Circuit(inputs=3, latches=2 * slots + 3 * size)
    latches = iter(circuit.latches)
    shift, ring, length, head, tail = (
        [next(latches) for _ in range(n)] for n in (slots, slots, size, size, size)
    )
    data, wants_push, wants_pop = circuit.inputs
    push, pop = (
        circuit.both(wants_push, circuit.all(length) ^ 1),
        circuit.both(wants_pop, circuit.any(length)),
    )
    for i in range(slots):
        circuit.next[shift[i]] = circuit.choose(push, shift[i - 1] if i else data, shift[i])
        circuit.next[ring[i]] = circuit.choose(circuit.both(push, circuit.equals(tail, i)), data, ring[i])
    for word, up, down in ((length, push, pop), (head, pop, FALSE), (tail, push, FALSE)):
        circuit.next.update(zip(word, circuit.count(word, up, down)))
    from_shift = circuit.any(circuit.both(circuit.equals(length, i + 1), shift[i]) for i in range(slots - 1))
    from_ring = circuit.any(circuit.both(circuit.equals(head, i), ring[i]) for i in range(slots))
    circuit.bad = circuit.both(circuit.any(length), circuit.xor(from_shift, from_ring))
    return circuit.aiger()


def lock(size: int) -> str:
    """A combination lock that opens, which is the bad state, after `size` right digits in a row."""
    random = Random(size)
    circuit = Circuit(inputs=4, latches=size.bit_length())
    place = circuit.latches
    digits = [circuit.equals(circuit.inputs, random.randrange(16)) for _ in range(size)]
    right = circuit.any(circuit.both(circuit.equals(place, i), digit) for i, digit in enumerate(digits))
    circuit.next = {latch: circuit.both(right, bit) for latch, bit in zip(place, circuit.count(place, TRUE))}
    circuit.bad = circuit.equals(place, size)
    return circuit.aiger()


# Single formulas, as DIMACS.


def multiplier_miter(size: int) -> str:
    """Can a * b differ from b * a, on words of `size` bits?"""
    circuit = Circuit(inputs=2 * size)
    a, b = circuit.inputs[:size], circuit.inputs[size:]
    circuit.bad = circuit.differ(circuit.multiply(a, b), circuit.multiply(b, a))
    return circuit.dimacs()


def adder_miter(size: int) -> str:
    """Can the sum of four words of `size` bits depend on the order of adding?"""
    circuit = Circuit(inputs=4 * size)
    words = [circuit.inputs[i::4] for i in range(4)]
    circuit.bad = circuit.differ(reduce(circuit.add, words), reduce(circuit.add, reversed(words)))
    return circuit.dimacs()


def factoring(size: int) -> str:
    """Is a random odd number the product of two words of `size` bits?"""
    circuit = Circuit(inputs=2 * size)
    product = circuit.multiply(circuit.inputs[:size], circuit.inputs[size:])
    circuit.bad = circuit.equals(product, Random(size).randrange(4 ** (size - 1), 2 * 4 ** (size - 1)) | 1)
    return circuit.dimacs()


def random_3sat(size: int) -> str:
    """`size` variables, at the ratio of clauses where such formulas are hardest."""
    return dimacs(random_clauses(Random(size), size, round(4.26 * size)))


def pigeonhole(size: int) -> str:
    """`size` holes, and one pigeon more."""
    pigeons = [[pigeon * size + hole + 1 for hole in range(size)] for pigeon in range(size + 1)]
    return dimacs(pigeons + [[-a, -b] for hole in zip(*pigeons) for a, b in combinations(hole, 2)])


# Optimisation problems, as WCNF.


def set_cover(size: int) -> str:
    """`size` weighted sets and as many elements, each of which lies in six of them."""
    random = Random(size)
    elements = [random.sample(range(1, size + 1), 6) for _ in range(size)]
    return wcnf(elements, [random.randint(1, 20) for _ in range(size)])


def vertex_cover(size: int) -> str:
    """A random graph of `size` nodes and three times as many edges."""
    random = Random(size)
    return wcnf([random.sample(range(1, size + 1), 2) for _ in range(3 * size)], [1] * size)


def cheapest_model(size: int) -> str:
    """A random formula of `size` weighted variables, with few enough clauses to have models."""
    random = Random(size)
    return wcnf(random_clauses(random, size, 3 * size), [random.randint(1, 20) for _ in range(size)])
