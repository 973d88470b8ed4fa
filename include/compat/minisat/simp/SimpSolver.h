// MiniSat's SimpSolver on top of satcore. satcore brings an eliminated variable back when it is used, so a client
// never sees a variable eliminated, and freezing is not needed.

#ifndef SATCORE_COMPAT_MINISAT_SIMP_SOLVER_H
#define SATCORE_COMPAT_MINISAT_SIMP_SOLVER_H

#include "../core/Solver.h"
#include "../namespace.h"

SATCORE_BEGIN_MINISAT

class SimpSolver : public Solver {
public:
    void setFrozen(Var, bool) {}
    void freezeVar(Var) {}
    void thaw() {}
    bool isEliminated(Var) const { return false; }

    // The variable is not removed, but is made equivalent to the literal.
    bool substitute(Var variable, Lit literal) {
        return addClause(~mkLit(variable), literal) && addClause(mkLit(variable), ~literal);
    }

    bool eliminate(bool /* turn_off */ = false) {
        if (okay()) simplify_fully();
        return okay();
    }

    // The two switches say when MiniSat simplifies, which satcore decides for itself.
    bool solve(bool = true, bool = false) { return Solver::solve(); }
    bool solve(Lit first, bool = true, bool = false) { return Solver::solve(first); }
    bool solve(Lit first, Lit second, bool = true, bool = false) { return Solver::solve(first, second); }
    bool solve(Lit first, Lit second, Lit third, bool = true, bool = false) {
        return Solver::solve(first, second, third);
    }
    bool solve(const vec<Lit> &assumptions, bool = true, bool = false) { return Solver::solve(assumptions); }
    lbool solveLimited(const vec<Lit> &assumptions, bool = true, bool = false) {
        return Solver::solveLimited(assumptions);
    }

    // These tune and count MiniSat's own simplification, and have no effect.
    int grow = 0, clause_lim = 20, subsumption_lim = 1000, merges = 0, asymm_lits = 0, eliminated_vars = 0;
    bool use_asymm = false, use_rcheck = false, use_elim = true, extend_model = true;
    double simp_garbage_frac = 0.5;
};

SATCORE_END_MINISAT

#endif
