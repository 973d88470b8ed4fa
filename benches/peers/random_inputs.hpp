// The seeded random literals, clauses and logic that the call patterns work on.
#pragma once

#include <algorithm>
#include <random>

#include "solver.hpp"

inline std::mt19937 generator;
inline int below(int n) { return int(generator() % unsigned(n)); }
inline int either_sign(int variable) { return below(2) ? variable : -variable; }
inline int any_of(const Lits &lits) { return lits[below(int(lits.size()))]; }

inline Lits some_of(const Lits &variables, int count) {
    Lits lits;
    while (int(lits.size()) < count) {
        int v = any_of(variables);
        if (std::none_of(lits.begin(), lits.end(), [&](int lit) { return abs(lit) == v; }))
            lits.push_back(either_sign(v));
    }
    return lits;
}

inline void random_clauses(Solver &s, const Lits &over, int count) {
    while (count--) s.add(some_of(over, 3));
}

// Random gates in layers, which can be encoded several times. An operand is a signal's index, from 1, with a sign.
struct Logic {
    struct Gate { bool is_xor; int a, b; };
    int width;
    std::vector<Gate> gates;

    Logic(int width, int depth) : width(width) {
        for (int g = 0; g < width * depth; g++) {
            auto near = [&] { return either_sign(1 + g / width * width + (g + below(9)) % width); };
            bool is_xor = below(4) == 0;
            int a = near(), b = near();
            gates.push_back({is_xor, a, b});
        }
    }
    static int read(const Lits &signals, int operand) {
        return operand > 0 ? signals[operand - 1] : -signals[-operand - 1];
    }
    int encode(Solver &s, const Lits &signals, int g) const {
        int a = read(signals, gates[g].a), b = read(signals, gates[g].b);
        return gates[g].is_xor ? s.xor_gate(a, b) : s.and_gate(a, b);
    }
    Lits encode(Solver &s, Lits signals) const {
        for (int g = 0; g < int(gates.size()); g++) signals.push_back(encode(s, signals, g));
        return signals;
    }
};
