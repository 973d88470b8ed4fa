/* Models, proofs, cores and traces are checked from C, each also in a false form. */
#include "check.h"

static void claims(satcore_solver *solver) {
    const char *why = "";
    write_file("checking.cnf", "p cnf 2 2\n1 2 0\n-1 0\n");
    write_file("checking.txt", "v -1 2 0\n");
    CHECK(satcore_check_model(solver, "checking.cnf", "checking.txt", &why) == SATCORE_CHECK_VERIFIED && !why);
    write_file("checking.cnf", "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n");
    CHECK(satcore_check_model(solver, "checking.cnf", "checking.txt", &why) == SATCORE_CHECK_WRONG);
    CHECK(strstr(why, "clause 3"));
    write_file("checking.txt", "4 0 2 3 1 0\n");
    CHECK(satcore_check_proof(solver, "checking.cnf", "checking.txt", NULL) == SATCORE_CHECK_VERIFIED);
    write_file("checking.txt", "v 1 2 0\n");
    CHECK(satcore_check_core(solver, "checking.cnf", "checking.txt", NULL) == SATCORE_CHECK_WRONG);
    CHECK(satcore_check_core(solver, "checking.cnf", "checking.cnf", NULL) == SATCORE_CHECK_VERIFIED);
    CHECK(strstr(why, "clause 3"));
    CHECK(satcore_interrupt(solver) == SATCORE_OK);
    CHECK(satcore_check_core(solver, "checking.cnf", "checking.txt", NULL) == SATCORE_CHECK_STOPPED);
    CHECK(satcore_check_proof(solver, "checking.cnf", "checking.txt", NULL) == SATCORE_ERROR_PARSE);
    CHECK(satcore_check_proof(solver, "checking.cnf", NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void traces(satcore_solver *solver) {
    const char *why;
    uint64_t count, line;
    write_file("checking.txt", "satcore-trace 1 0\nnew\nadd 1 0\nsolve -1 0\nunsat -1 0\nrelease\n");
    CHECK(satcore_check_trace(solver, "checking.txt", &count, NULL, NULL) == SATCORE_CHECK_VERIFIED && count == 1);
    CHECK(satcore_replay(solver, "checking.txt", &count, &line) == SATCORE_CHECK_VERIFIED && count == 1 && !line);
    write_file("checking.txt", "satcore-trace 1 0\nnew\nadd 1 0\nsolve -1 0\nsat\nrelease\n");
    CHECK(satcore_check_trace(solver, "checking.txt", NULL, NULL, &why) == SATCORE_CHECK_WRONG);
    CHECK(strstr(why, "checking.txt:4:"));
    CHECK(satcore_replay(solver, "checking.txt", NULL, &line) == SATCORE_CHECK_WRONG && line == 5);
    write_file("checking.txt", "satcore-trace 1 0\nnew\nunrecorded\n");
    CHECK(satcore_replay(solver, "checking.txt", NULL, NULL) == SATCORE_CHECK_INCOMPLETE);
}

int main(void) {
    satcore_solver *solver = ipasir_init();
    CLAUSE(solver, -2);
    CHECK(ipasir_solve(solver) == 10);
    claims(solver);
    traces(solver);
    CHECK(ipasir_val(solver, 2) == -2);
    ipasir_release(solver);
    return 0;
}
