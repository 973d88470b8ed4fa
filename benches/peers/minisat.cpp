// MiniSat has no IPASIR interface, so this file gives its core solver the part that the clients call.
#include <minisat/core/Solver.h>

#include <cstdlib>
#include <vector>

namespace {
struct Shim {
    Minisat::Solver solver;
    Minisat::vec<Minisat::Lit> clause, assumptions;
    std::vector<long> failed_in;  // For each literal, the last call whose core held it.
    long solves = 0;

    Minisat::Lit import(int lit) {
        while (std::abs(lit) > solver.nVars()) solver.newVar();
        return Minisat::mkLit(std::abs(lit) - 1, lit < 0);
    }
};
Shim &shim(void *handle) { return *static_cast<Shim *>(handle); }
}  // namespace

extern "C" {
void *ipasir_init() { return new Shim; }
void ipasir_release(void *handle) { delete &shim(handle); }
void ipasir_assume(void *handle, int lit) { shim(handle).assumptions.push(shim(handle).import(lit)); }

void ipasir_add(void *handle, int lit) {
    Shim &s = shim(handle);
    if (lit) return s.clause.push(s.import(lit));
    s.solver.addClause_(s.clause);
    s.clause.clear();
}

int ipasir_solve(void *handle) {
    Shim &s = shim(handle);
    bool sat = s.solver.solve(s.assumptions);
    s.assumptions.clear();
    s.solves++;
    s.failed_in.resize(2 * s.solver.nVars());
    for (int i = 0; !sat && i < s.solver.conflict.size(); i++)
        s.failed_in[Minisat::toInt(~s.solver.conflict[i])] = s.solves;
    return sat ? 10 : 20;
}

int ipasir_val(void *handle, int lit) {
    Shim &s = shim(handle);
    if (std::abs(lit) > s.solver.model.size()) return -std::abs(lit);
    return s.solver.modelValue(s.import(lit)) == Minisat::lbool(true) ? lit : -lit;
}

int ipasir_failed(void *handle, int lit) {
    Shim &s = shim(handle);
    return std::abs(lit) <= s.solver.nVars() && s.failed_in[Minisat::toInt(s.import(lit))] == s.solves;
}
}
