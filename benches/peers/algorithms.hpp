// The call patterns that each follow the algorithm of one published tool, on synthetic inputs.
#pragma once

#include <algorithm>
#include <iterator>
#include <map>
#include <memory>

#include "random_inputs.hpp"
#include "solver.hpp"

inline bool contains(const Lits &lits, int lit) { return std::find(lits.begin(), lits.end(), lit) != lits.end(); }

template <class Test> Lits those(const Lits &lits, Test test) {
    Lits kept;
    std::copy_if(lits.begin(), lits.end(), std::back_inserter(kept), test);
    return kept;
}

inline Lits without(const Lits &lits, const Lits &dropped) {
    return those(lits, [&](int lit) { return !contains(dropped, lit); });
}

inline Lits joined(Lits first, const Lits &second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

inline Lits negated(Lits lits) {
    for (int &lit : lits) lit = -lit;
    return lits;
}

inline Lits true_among(Solver &s, const Lits &lits) {
    return those(lits, [&](int lit) { return s.holds(lit); });
}

inline Lits failed_among(Solver &s, const Lits &lits) {
    return those(lits, [&](int lit) { return s.failed(lit); });
}

// A word of constants is made of 1 and -1, so that it means the same in every solver.
inline Lits random_word(int width) {
    Lits word(width);
    for (int &bit : word) bit = either_sign(1);
    return word;
}

inline Lits read_word(Solver &s, Lits lits) {
    for (int &lit : lits) lit = s.holds(lit) ? 1 : -1;
    return lits;
}

// The literals that say that `lits` have the values in `word`.
inline Lits equal_to(Lits lits, const Lits &word) {
    for (size_t i = 0; i < lits.size(); i++) lits[i] *= word[i];
    return lits;
}

inline int differ(Solver &s, const Lits &a, const Lits &b) {
    int any = -1;
    for (size_t i = 0; i < a.size(); i++) any = s.or_gate(any, s.xor_gate(a[i], b[i]));
    return any;
}

// A totalizer whose outputs are encoded only when they are asked for.
struct GrowingCounter {
    int inputs;
    Lits at_least{1};
    std::unique_ptr<GrowingCounter> left, right;

    explicit GrowingCounter(const Lits &lits) : inputs(int(lits.size())) {
        if (inputs == 1) {
            at_least.push_back(lits[0]);
            return;
        }
        left = std::make_unique<GrowingCounter>(Lits(lits.begin(), lits.begin() + inputs / 2));
        right = std::make_unique<GrowingCounter>(Lits(lits.begin() + inputs / 2, lits.end()));
    }
    // A literal that is implied by `n` true inputs.
    int reaches(Solver &s, int n) {
        for (int next = int(at_least.size()); next <= n; next++) {
            at_least.push_back(s.fresh());
            for (int i = std::max(0, next - right->inputs); i <= std::min(next, left->inputs); i++)
                s.add({-left->reaches(s, i), -right->reaches(s, next - i), at_least[next]});
        }
        return at_least[n];
    }
};

// Core-guided MaxSAT: the least vertex cover of `size` graphs of 40 nodes, as one problem. All soft literals are
// assumed. Each core is minimized and replaced by a counter, whose bound is raised until it can be met.
// The calls follow RC2 with --minimize and --exhaust (PySAT, examples/rc2.py), without its limit on conflicts.
inline long core_guided(int size) {
    Solver s;
    Lits soft;
    while (size--) {
        Lits nodes = s.fresh(40);
        for (int edge = 0; edge < 120; edge++) {
            Lits ends = some_of(nodes, 2);
            s.add({abs(ends[0]), abs(ends[1])});
        }
        soft = joined(soft, negated(nodes));
    }
    struct Bound { std::shared_ptr<GrowingCounter> counter; int most; };
    std::map<int, Bound> bounds;
    auto assume = [&](const Bound &bound) {
        if (bound.most == bound.counter->inputs) return;
        soft.push_back(-bound.counter->reaches(s, bound.most + 1));
        bounds[soft.back()] = bound;
    };
    long cost = 0;
    while (!s.solve(soft)) {
        Lits core = failed_among(s, soft);
        for (int lit : Lits(core))
            if (core.size() > 1 && !s.solve(without(core, {lit}))) core = without(core, {lit});
        cost++;
        soft = without(soft, core);
        for (int lit : core)
            if (bounds.count(lit)) assume({bounds[lit].counter, bounds[lit].most + 1});
        if (core.size() == 1) {
            s.add({-core[0]});
            continue;
        }
        auto counter = std::make_shared<GrowingCounter>(negated(core));
        int most = 1;
        while (most < counter->inputs && !s.solve({-counter->reaches(s, most + 1)})) most++, cost++;
        assume({counter, most});
    }
    return cost;
}

// Random logic with two locks. The first part of the key inverts inner signals. The second part is a number: if it
// is wrong and below `decoys`, it inverts an output whenever the low inputs spell that number.
struct LockedLogic {
    static constexpr int width = 24, depth = 4, inverters = 24, digits = 16;
    Logic logic{width, depth};
    Lits secret = random_word(inverters + digits);
    int decoys;

    explicit LockedLogic(int decoys) : decoys(decoys) {}
    Lits encode(Solver &s, const Lits &inputs, const Lits &key) const {
        constexpr int spacing = width * depth / inverters;
        Lits signals = inputs, number(key.begin() + inverters, key.end());
        for (int g = 0; g < width * depth; g++) {
            int gate = logic.encode(s, signals, g);
            signals.push_back(g % spacing ? gate : s.xor_gate(gate, key[g / spacing]));
        }
        int is_decoy = -1;
        for (int i = 0; i < digits; i++)
            is_decoy = decoys >> i & 1 ? s.or_gate(-number[i], is_decoy) : s.and_gate(-number[i], is_decoy);
        int is_wrong = differ(s, number, {secret.begin() + inverters, secret.end()});
        int is_spelled = -differ(s, number, inputs);
        signals.back() = s.xor_gate(signals.back(), s.and_gate(s.and_gate(is_decoy, is_wrong), is_spelled));
        return {signals.end() - width, signals.end()};
    }
};

// Locked logic under a fixed key, with a solver as its simulator.
struct Chip {
    Solver s;
    Lits inputs = s.fresh(LockedLogic::width), outputs;

    Chip(const LockedLogic &locked, const Lits &key) : outputs(locked.encode(s, inputs, key)) {}
    Lits run(const Lits &word) {
        if (!s.solve(equal_to(inputs, word))) fail("a circuit has no output");
        return read_word(s, outputs);
    }
};

// The SAT attack on logic locking, in about `size` rounds. A miter finds an input on which two keys disagree, and
// then grows by one copy of the circuit for each key, fixed to that input and the right output. The result is the
// number of true outputs on random inputs, under the key that is left.
// The calls follow miter_attack (circuitgraph's logiclocking, logiclocking/attacks.py).
inline long unlock(int size) {
    if (size >> LockedLogic::digits) fail("the size does not fit in the key");
    LockedLogic locked(size);
    Chip oracle(locked, locked.secret);
    Solver s;
    int key_bits = int(locked.secret.size());
    Lits inputs = s.fresh(locked.width), keys[] = {s.fresh(key_bits), s.fresh(key_bits)};
    Lits first = locked.encode(s, inputs, keys[0]), second = locked.encode(s, inputs, keys[1]);
    int disagree = differ(s, first, second);
    while (s.solve({disagree})) {
        Lits question = read_word(s, inputs), answer = oracle.run(question);
        for (const Lits &key : keys) {
            Lits in = s.fresh(locked.width), own_key = s.fresh(key_bits), out = locked.encode(s, in, own_key);
            for (int lit : equal_to(joined(in, out), joined(question, answer))) s.add({lit});
            for (int i = 0; i < key_bits; i++) s.add({-key[i], own_key[i]}), s.add({key[i], -own_key[i]});
        }
    }
    if (!s.solve()) fail("no key is left");
    Chip unlocked(locked, read_word(s, keys[0]));
    long ones = 0;
    for (int test = 0; test < 100; test++) {
        Lits outputs = unlocked.run(random_word(locked.width));
        ones += std::count(outputs.begin(), outputs.end(), 1);
    }
    return ones;
}

// The number of minimal unsatisfiable and maximal satisfiable sets of clause groups, in `size` formulas. One solver
// proposes a set that is not yet explored, the other shrinks or grows it, and the first then blocks all sets above
// or below it. The calls follow MARCO without bias (src/marco/MarcoPolo.py, mapsolvers.py and CNFsolvers.py).
inline long subsets(int size) {
    long found = 0;
    while (size--) {
        Solver map, s;
        // Both solvers have the same numbers for the groups.
        Lits groups = map.fresh(12);
        s.fresh(int(groups.size()));
        Lits variables = s.fresh(50);
        random_clauses(s, variables, 130);
        for (int group : groups) s.selector = group, random_clauses(s, variables, 11);
        for (; map.solve(); found++) {
            Lits set = true_among(map, groups);
            if (s.solve(set)) {
                set = true_among(s, groups);
                for (int group : groups)
                    if (!contains(set, group) && s.solve(joined(set, {group}))) set = true_among(s, groups);
                map.add(without(groups, set));
            } else {
                set = failed_among(s, set);
                for (int group : groups)
                    if (Lits rest = without(set, {group}); rest != set && !s.solve(rest)) set = failed_among(s, rest);
                map.add(negated(set));
            }
        }
    }
    return found;
}

// Random attacks, some of them mutual. Returns the variables of the arguments; the models are the complete extensions.
inline Lits argumentation_framework(Solver &s, int arguments) {
    Lits accepted = s.fresh(arguments), defeated = s.fresh(arguments);
    std::vector<std::vector<int>> attackers(arguments);
    for (int attack = 0; attack < 3 * arguments; attack++) {
        int from = below(arguments), to = attack % arguments;
        attackers[to].push_back(from);
        if (below(5) == 0) attackers[from].push_back(to);
    }
    for (int a = 0; a < arguments; a++) {
        Lits if_defended{accepted[a]}, if_defeated{-defeated[a]};
        for (int b : attackers[a]) {
            s.add({-accepted[a], defeated[b]}), if_defended.push_back(-defeated[b]);
            s.add({-accepted[b], defeated[a]}), if_defeated.push_back(accepted[b]);
        }
        s.add(if_defended), s.add(if_defeated), s.add({-accepted[a], -defeated[a]});
    }
    return accepted;
}

// The number of preferred extensions of `size` argumentation frameworks. An extension is assumed, and its subsets
// are blocked under a selector, until it cannot grow. The calls follow Crustabri
// (src/solvers/maximal_extension_computer.rs and preferred_semantics_solver.rs), run to the last extension.
inline long extensions(int size) {
    long maximal = 0;
    while (size--) {
        Solver s;
        Lits arguments = argumentation_framework(s, 60);
        int active = s.selector = s.fresh();
        for (; s.solve({active}); maximal++) {
            Lits inside;
            do {
                Lits outside;
                inside.clear();
                for (int argument : arguments) (s.holds(argument) ? inside : outside).push_back(argument);
                s.add(outside);
            } while (s.solve(joined(inside, {active})));
        }
    }
    return maximal;
}

// The random parity constraints of one estimate, and the models that were found under them.
struct Cells {
    static constexpr int full = 73;
    Solver &s;
    Lits shown;
    std::vector<Lits> hashes{};  // Each asks for an even number of its literals to be true.
    Lits switches{};
    std::vector<Lits> models{};

    void add_hash() {
        hashes.push_back(those(shown, [](int) { return below(2); }));
        hashes.back().push_back(either_sign(1));
        switches.push_back(s.fresh());
        // The switch is one more term of the sum, so the constraint says nothing while the switch is free.
        int odd = -switches.back();
        for (int lit : hashes.back()) odd = s.xor_gate(odd, lit);
        s.add({-odd});
    }
    // The number of models under the first `used` constraints, up to `full`.
    int count(int used) {
        while (int(hashes.size()) < used) add_hash();
        int active = s.fresh(), found = 0;
        auto block = [&](const Lits &model) { s.add(joined(negated(model), {-active})), found++; };
        for (const Lits &model : models) {
            auto is_even = [&](const Lits &hash) {
                return those(hash, [&](int lit) { return lit == 1 || contains(model, lit); }).size() % 2 == 0;
            };
            if (std::all_of(hashes.begin(), hashes.begin() + used, is_even)) block(model);
        }
        Lits assumptions = joined({switches.begin(), switches.begin() + used}, {active});
        while (found < full && s.solve(assumptions)) {
            models.push_back(equal_to(shown, read_word(s, shown)));
            block(models.back());
        }
        s.add({-active});
        return std::min(found, full);
    }
};

// The mean of `size` estimates of a count of models, on one solver. Each looks for the fewest parity constraints
// that leave a small cell, and enumerates each cell that it tries under a selector that it then retires.
// The calls follow ApproxMC (src/counter.cpp), with parity as clauses and a linear search from the last estimate.
inline long hash_count(int size) {
    Solver s;
    Lits all = s.fresh(100), shown(all.begin(), all.begin() + 20);
    random_clauses(s, all, 300);
    long total = 0;
    for (int round = 0, used = 0; round < size; round++) {
        Cells cells{s, shown};
        int models = cells.count(used);
        if (models == Cells::full)
            while (models == Cells::full) models = cells.count(++used);
        else
            for (int more; used && (more = cells.count(used - 1)) < Cells::full; used--) models = more;
        total += long(models) << used;
    }
    return total / std::max(size, 1);
}
