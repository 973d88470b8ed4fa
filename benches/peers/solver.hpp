// What the clients share: one IPASIR solver with its count of variables. The linker decides which solver it is.
#pragma once

#include <ipasir.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

using Lits = std::vector<int>;

[[noreturn]] inline void fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(2);
}

struct Solver {
    void *handle = ipasir_init();
    int variables = 1;  // Variable 1 is true.
    int selector = 0;   // If this is set, new clauses hold only while it is assumed.

    Solver() { add({1}); }
    Solver(const Solver &) = delete;
    ~Solver() { ipasir_release(handle); }

    int fresh() { return ++variables; }
    Lits fresh(int count) {
        Lits lits(count);
        for (int &lit : lits) lit = fresh();
        return lits;
    }

    void add(const Lits &clause) {
        for (int lit : clause) ipasir_add(handle, lit);
        if (selector) ipasir_add(handle, -selector);
        ipasir_add(handle, 0);
    }

    bool solve(const Lits &assumptions = {}) {
        for (int lit : assumptions) ipasir_assume(handle, lit);
        int answer = ipasir_solve(handle);
        if (answer != 10 && answer != 20) fail("the solver gave no answer");
        return answer == 10;
    }
    bool holds(int lit) { return (ipasir_val(handle, abs(lit)) > 0) == (lit > 0); }
    bool failed(int lit) { return ipasir_failed(handle, lit); }

    int and_gate(int a, int b) {
        int gate = fresh();
        add({-gate, a}), add({-gate, b}), add({gate, -a, -b});
        return gate;
    }
    int or_gate(int a, int b) { return -and_gate(-a, -b); }
    int xor_gate(int a, int b) {
        int gate = fresh();
        add({-gate, a, b}), add({-gate, -a, -b}), add({gate, -a, b}), add({gate, a, -b});
        return gate;
    }
};
