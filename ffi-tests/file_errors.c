/* An error about a file gives the file, the line and the cause as data. */
#include "check.h"

static void check_error(satcore_solver *solver, const char *file, uint64_t line, int cause) {
    const char *named = satcore_last_error_file(solver);
    CHECK(file ? named && !strcmp(named, file) : !named);
    CHECK(satcore_last_error_line(solver) == line);
    CHECK(satcore_last_error_cause(solver) == cause);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    check_error(NULL, NULL, 0, SATCORE_CAUSE_NONE);
    check_error(solver, NULL, 0, SATCORE_CAUSE_NONE);

    write_file("malformed.bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a a\n");
    CHECK(satcore_read_circuit(solver, "malformed.bench") == SATCORE_ERROR_PARSE);
    check_error(solver, "malformed.bench", 3, SATCORE_CAUSE_MALFORMED);

    /* A call that succeeds leaves the last error alone. */
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_SAT);
    check_error(solver, "malformed.bench", 3, SATCORE_CAUSE_MALFORMED);

    CHECK(satcore_read_circuit(solver, "absent.bench") == SATCORE_ERROR_IO);
    check_error(solver, "absent.bench", 0, SATCORE_CAUSE_NOT_FOUND);

    write_file("malformed.cnf", "p cnf 2 2\n1 0\n2 x 0\n");
    CHECK(satcore_read_cnf(solver, "malformed.cnf", NULL) == SATCORE_ERROR_PARSE);
    check_error(solver, "malformed.cnf", 3, SATCORE_CAUSE_UNSUPPORTED);
    write_file("short.cnf", "p cnf 2 3\n1 0\n2");
    CHECK(satcore_read_projected(solver, "short.cnf", NULL) == SATCORE_ERROR_PARSE);
    check_error(solver, "short.cnf", 3, SATCORE_CAUSE_TRUNCATED);
    write_file("malformed.opb", "min: 1 x1;\n1 x1 >= one;\n");
    CHECK(satcore_read_costs(solver, "malformed.opb", NULL) == SATCORE_ERROR_PARSE);
    check_error(solver, "malformed.opb", 2, SATCORE_CAUSE_MALFORMED);

    CHECK(satcore_set_phase(solver, 0) == SATCORE_ERROR_INVALID_LITERAL);
    check_error(solver, NULL, 0, SATCORE_CAUSE_NONE);
    satcore_release(solver);
    return 0;
}
