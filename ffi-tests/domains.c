/* Solving in a stated domain. */
#include "check.h"

int main(void) {
    satcore_solver *s = satcore_new();
    /* 3 = 1 and 2; 5 = 3 and 4. */
    CLAUSE(s, -3, 1), CLAUSE(s, -3, 2), CLAUSE(s, 3, -1, -2);
    CLAUSE(s, -5, 3), CLAUSE(s, -5, 4), CLAUSE(s, 5, -3, -4);

    /* Signs, repeats and unseen variables in the domain do not matter. */
    CHECK(satcore_solve_in_domain(s, LITS(-3, 1), LITS(1, -2, 2, 99)) == SATCORE_SAT);
    CHECK(ipasir_val(s, 1) == 1 && ipasir_val(s, 2) == -2 && satcore_max_variable(s) == 5);
    uint64_t narrow;
    CHECK(!satcore_statistic(s, "narrow_solves", &narrow) && narrow == 1);

    /* Waiting assumptions and temporary clauses count, for one call. */
    ipasir_assume(s, 3);
    CHECK(!satcore_add_temporary_clause(s, LITS(-1, -2)));
    CHECK(satcore_solve_in_domain(s, NULL, 0, LITS(1, 2)) == SATCORE_UNSAT);
    CHECK(ipasir_failed(s, 3) && satcore_core_uses_temporary_clauses(s) == 1);
    CHECK(satcore_solve_in_domain(s, LITS(3), LITS(1, 2)) == SATCORE_SAT);
    CHECK(satcore_solve_in_domain(s, NULL, 0, NULL, 0) == SATCORE_SAT);

    /* A bad domain is refused, and uses the waiting assumptions up. */
    ipasir_assume(s, -4);
    CHECK(satcore_solve_in_domain(s, NULL, 0, LITS(1, 0)) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(satcore_solve_in_domain(s, NULL, 0, LITS(INT32_MIN)) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(satcore_solve_in_domain(s, NULL, 0, NULL, 2) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_solve_in_domain(NULL, NULL, 0, NULL, 0) == SATCORE_ERROR_NULL_HANDLE);

    /* An ordinary call sees every clause again. */
    CHECK(satcore_solve(s, LITS(1, 2, 4)) == SATCORE_SAT && ipasir_val(s, 5) == 5);
    satcore_release(s);
    return 0;
}
