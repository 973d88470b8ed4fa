// The ways in which tools call an incremental solver, each as a small IPASIR client.
//
//     patterns NAME SIZE
//
// It prints one number, which is the same for every correct solver.
#include <algorithm>
#include <map>
#include <string>

#include "algorithms.hpp"
#include "random_inputs.hpp"
#include "solver.hpp"

// Words have their least significant bit first. The sum keeps its carry.
static Lits sum(Solver &s, const Lits &a, const Lits &b) {
    Lits out;
    int carry = -1;
    for (size_t i = 0; i < a.size(); i++) {
        int half = s.xor_gate(a[i], b[i]), generated = s.and_gate(a[i], b[i]);
        out.push_back(s.xor_gate(half, carry));
        carry = s.or_gate(generated, s.and_gate(half, carry));
    }
    out.push_back(carry);
    return out;
}

// A totalizer: output i is implied by more than i true inputs.
static Lits count(Solver &s, const Lits &inputs) {
    if (inputs.size() == 1) return inputs;
    auto middle = inputs.begin() + inputs.size() / 2;
    Lits a = count(s, {inputs.begin(), middle}), b = count(s, {middle, inputs.end()});
    Lits out = s.fresh(int(inputs.size()));
    a.insert(a.begin(), 1), b.insert(b.begin(), 1);
    for (size_t i = 0; i < a.size(); i++)
        for (size_t j = !i; j < b.size(); j++) s.add({-a[i], -b[j], out[i + j - 1]});
    return out;
}

static void at_most_one(Solver &s, const Lits &lits) {
    for (size_t i = 0; i < lits.size(); i++)
        for (size_t j = 0; j < i; j++) s.add({-lits[i], -lits[j]});
}

// Counts up to `most` models over `shown`, with one blocking clause for each.
static long enumerate(Solver &s, const Lits &shown, long most) {
    long models = 0;
    for (; models < most && s.solve(); models++) {
        Lits blocking;
        for (int v : shown) blocking.push_back(s.holds(v) ? -v : v);
        s.add(blocking);
    }
    return models;
}

// Every assignment of `size` free signals, by blocking clauses.
static long block_free(int size) {
    Solver s;
    Lits shown = s.fresh(size);
    for (int i = 1; i < size; i++) s.xor_gate(shown[i - 1], shown[i]);
    return enumerate(s, shown, 1L << 40);
}

// The first `size` models of an underconstrained formula, by long blocking clauses.
static long block_long(int size) {
    Solver s;
    Lits shown = s.fresh(200);
    random_clauses(s, shown, 600);
    return enumerate(s, shown, size);
}

// All placements of `size` queens, by blocking clauses.
static long block_queens(int size) {
    Solver s;
    Lits board = s.fresh(size * size);
    std::map<std::pair<int, int>, Lits> lines;
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++)
            for (auto line : {std::pair{0, row}, {1, column}, {2, row + column}, {3, row - column}})
                lines[line].push_back(board[row * size + column]);
    for (auto &[line, squares] : lines) {
        at_most_one(s, squares);
        if (line.first == 0) s.add(squares);
    }
    return enumerate(s, board, 1L << 40);
}

// `size` calls of a few dozen conflicts each, on one small formula.
static long small_formula(int size) {
    Solver s;
    Lits all = s.fresh(110);
    random_clauses(s, all, 410);
    long satisfiable = 0;
    while (size--) satisfiable += s.solve(some_of(all, 7));
    return satisfiable;
}

// A core by deletion among `size` selected clauses, half of which form the only minimal one.
static long deletion(int size) {
    Solver s;
    Lits chain = s.fresh(size / 2), others = s.fresh(size / 4), selectors = s.fresh(size);
    s.add({chain[0]});
    for (int i = size - 1; i > 0; i--) std::swap(selectors[i], selectors[below(i + 1)]);
    for (int i = 0; i < size; i++) {
        s.selector = selectors[i];
        s.add(i < size / 2 ? Lits{-chain[i], i + 1 < size / 2 ? chain[i + 1] : -1} : some_of(others, 3));
    }
    std::sort(selectors.begin(), selectors.end());
    for (size_t i = 0; i < selectors.size();) {
        Lits rest = selectors;
        rest.erase(rest.begin() + i);
        if (s.solve(rest)) i++;
        else selectors = rest;
    }
    return long(selectors.size());
}

// A total order of `size` things that satisfies random clauses. Transitivity is added only where a model breaks it.
static long lazy_order(int size) {
    Solver s;
    Lits pairs = s.fresh(size * (size - 1) / 2);
    auto before = [&](int a, int b) { return a > b ? pairs[a * (a - 1) / 2 + b] : -pairs[b * (b - 1) / 2 + a]; };
    random_clauses(s, pairs, int(pairs.size()) / 3);
    for (;;) {
        if (!s.solve()) return 0;
        std::vector<std::vector<char>> is(size, std::vector<char>(size));
        for (int a = 0; a < size; a++)
            for (int b = 0; b < a; b++) is[b][a] = !(is[a][b] = s.holds(before(a, b)));
        int lemmas = 0;
        for (int a = 0; a < size; a++)
            for (int b = 0, found = 0; b < a && !found; b++)
                for (int c = 0; c < a && !found; c++)
                    if (is[a][b] && is[b][c] && is[c][a])
                        s.add({before(b, a), before(c, b), before(a, c)}), found = ++lemmas;
        if (!lemmas) return 1;
    }
}

// The least vertex cover of a graph of `size` nodes, by ever tighter bounds on a counter.
static long tighten(int size) {
    Solver s;
    Lits nodes = s.fresh(size);
    for (int edge = 0; edge < 3 * size; edge++) {
        Lits ends = some_of(nodes, 2);
        s.add({abs(ends[0]), abs(ends[1])});
    }
    Lits more_than = count(s, nodes);
    long best = size;
    while (s.solve({-more_than[best - 1]}))
        best = std::count_if(nodes.begin(), nodes.end(), [&](int v) { return s.holds(v); });
    return best;
}

// Symbolic execution: a walk over branches on 8-bit words, each scope under a selector.
static long explore(Solver &s, std::vector<Lits> words, Lits &scopes, int depth) {
    if (!depth) return 1;
    Lits constant, &target = words[below(int(words.size()))];
    for (int bit = 0; bit < 8; bit++) constant.push_back(either_sign(1));
    target = sum(s, target, words[below(int(words.size()))]), target.pop_back();
    int condition = sum(s, words[below(int(words.size()))], constant).back();
    long paths = 0;
    for (int side : {condition, -condition}) {
        scopes.push_back(s.fresh());
        s.add({-scopes.back(), side});
        if (s.solve(scopes)) paths += explore(s, words, scopes, depth - 1);
        s.add({-scopes.back()}), scopes.pop_back();
    }
    return paths;
}

static long paths(int size) {
    Solver s;
    Lits scopes;
    std::vector<Lits> words;
    for (int i = 0; i < 6; i++) words.push_back(s.fresh(8));
    return explore(s, words, scopes, size);
}

// SAT sweeping of two copies of logic that is `size` wide: two calls for each pair, then an equivalence.
static long sweep(int size) {
    Solver s;
    Logic logic(size, 12);
    Lits inputs = s.fresh(size), first = logic.encode(s, inputs), second = logic.encode(s, inputs);
    long merged = 0;
    for (size_t i = size; i < first.size(); i++)
        for (int other : {second[i - 1], second[i]})
            if (!s.solve({first[i], -other}) && !s.solve({-first[i], other}))
                s.add({first[i], -other}), s.add({-first[i], other}), merged++;
    return merged;
}

// Test generation for `size` faults: a faulty cone under a selector for each, then all inputs are read.
static long faults(int size) {
    Solver s;
    Logic logic(400, 12);
    Lits inputs = s.fresh(logic.width), good = logic.encode(s, inputs);
    long detected = 0;
    while (size--) {
        Lits bad = good, seen;
        int site = below(int(good.size())), active = s.selector = s.fresh();
        bad[site] = either_sign(1);
        for (int g = std::max(0, site - logic.width + 1); g < int(logic.gates.size()); g++) {
            auto changed = [&](int operand) { return bad[abs(operand) - 1] != good[abs(operand) - 1]; };
            if (changed(logic.gates[g].a) || changed(logic.gates[g].b)) bad[logic.width + g] = logic.encode(s, bad, g);
        }
        for (size_t i = good.size() - logic.width; i < good.size(); i++)
            if (bad[i] != good[i]) seen.push_back(s.xor_gate(good[i], bad[i]));
        s.add(seen), s.selector = 0;
        if (s.solve({active})) {
            detected++;
            for (int input : inputs) s.holds(input);
        }
        s.add({-active});
    }
    return detected;
}

// A configurator: `size` times a user's choice among 5,000 features changes, and every value is read.
static long configure(int size) {
    Solver s;
    Lits features = s.fresh(5000), chosen;
    for (int i = 1; i < 5000; i++) s.add({-features[i], features[(i - 1) / 4]});
    // Some groups of four sibling leaves exclude each other.
    for (int i = 341; i + 4 < 5000; i += 12) at_most_one(s, {features.begin() + i, features.begin() + i + 4});
    for (int rule = 0; rule < 1500; rule++) {
        int feature = features[1000 + below(4000)];
        s.add({-feature, either_sign(features[1000 + below(4000)])});
    }
    long accepted = 0;
    while (size--) {
        if (chosen.size() == 30) chosen.erase(chosen.begin() + below(30));
        chosen.push_back(any_of(features));
        if (s.solve(chosen)) {
            accepted++;
            for (int feature : features) s.holds(feature);
        } else {
            for (int lit : chosen) s.failed(lit);
            chosen.pop_back();
        }
    }
    return accepted;
}

// `size` solvers, each made for one small question.
static long throwaway(int size) {
    long satisfiable = 0;
    while (size--) {
        Solver s;
        random_clauses(s, s.fresh(30), 125);
        satisfiable += s.solve();
    }
    return satisfiable;
}

// One easy call on logic that is `size` wide, with every value read.
static long load(int size) {
    Solver s;
    Lits signals = Logic(size, 20).encode(s, s.fresh(size));
    if (!s.solve()) return 0;
    for (int signal : signals) s.holds(signal);
    return 1;
}

int main(int argc, char **argv) {
    const std::map<std::string, long (*)(int)> patterns = {
            {"block-free", block_free}, {"block-long", block_long}, {"block-queens", block_queens},
            {"small-formula", small_formula}, {"deletion", deletion}, {"lazy-order", lazy_order}, {"tighten", tighten},
            {"paths", paths}, {"sweep", sweep}, {"faults", faults}, {"configure", configure}, {"throwaway", throwaway},
            {"load", load}, {"core-guided", core_guided}, {"unlock", unlock}, {"subsets", subsets},
            {"extensions", extensions}, {"hash-count", hash_count}};
    if (argc != 3 || !patterns.count(argv[1])) fail("usage: patterns NAME SIZE");
    generator.seed(1);
    printf("%ld\n", patterns.at(argv[1])(atoi(argv[2])));
}
