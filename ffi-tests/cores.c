/* Minimal cores over tracked clauses, groups and assumptions. */
#include "check.h"

int main(void) {
    void *solver = ipasir_init();
    const uint64_t *numbers;
    uint64_t group, tracked;
    size_t count;

    CHECK(satcore_track_clauses(solver, true) == SATCORE_OK);
    CLAUSE(solver, -1, 2);
    CLAUSE(solver, 3, 4);
    CHECK(satcore_add_clause(solver, LITS(-2, 5)) == SATCORE_OK);
    CHECK(satcore_track_clauses(solver, false) == SATCORE_OK);
    CLAUSE(solver, -5, 6);
    CHECK(satcore_tracked_clauses(solver, &tracked) == SATCORE_OK && tracked == 3);
    CHECK(satcore_new_group(solver, &group) == SATCORE_OK);
    CHECK(satcore_add_group_clause(solver, group, LITS(-6, -7)) == SATCORE_OK);

    ipasir_assume(solver, 7);
    CHECK(satcore_minimal_core(solver, LITS(-3, 1)) == SATCORE_UNSAT);
    CHECK(satcore_core_is_minimal(solver) == 1);
    CHECK(satcore_core_clauses(solver, &numbers, &count) == SATCORE_OK);
    CHECK(count == 2 && numbers[0] == 1 && numbers[1] == 3);
    CHECK(satcore_core_groups(solver, &numbers, &count) == SATCORE_OK && count == 1 && numbers[0] == group);
    CHECK(ipasir_failed(solver, 1) && ipasir_failed(solver, 7) && !ipasir_failed(solver, -3));

    CHECK(satcore_solve(solver, LITS(1, 7)) == SATCORE_UNSAT && satcore_core_is_minimal(solver) == 0);
    CHECK(satcore_minimal_core(solver, LITS(-3, 1)) == SATCORE_SAT && ipasir_val(solver, 4) == 4);
    CHECK(satcore_core_clauses(solver, &numbers, &count) < 0 && error_mentions(solver, "no core"));
    CHECK(satcore_minimal_core(NULL, NULL, 0) == SATCORE_ERROR_NULL_HANDLE);
    ipasir_release(solver);
    return 0;
}
