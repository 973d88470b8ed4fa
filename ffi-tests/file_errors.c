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

    FILE *file = fopen("malformed.bench", "w");
    CHECK(file && fputs("INPUT(a)\nOUTPUT(y)\ny = AND(a a\n", file) >= 0 && fclose(file) == 0);
    CHECK(satcore_read_circuit(solver, "malformed.bench") == SATCORE_ERROR_PARSE);
    check_error(solver, "malformed.bench", 3, SATCORE_CAUSE_MALFORMED);

    /* A call that succeeds leaves the last error alone. */
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_SAT);
    check_error(solver, "malformed.bench", 3, SATCORE_CAUSE_MALFORMED);

    CHECK(satcore_read_circuit(solver, "absent.bench") == SATCORE_ERROR_IO);
    check_error(solver, "absent.bench", 0, SATCORE_CAUSE_NOT_FOUND);

    CHECK(satcore_set_phase(solver, 0) == SATCORE_ERROR_INVALID_LITERAL);
    check_error(solver, NULL, 0, SATCORE_CAUSE_NONE);
    satcore_release(solver);
    return 0;
}
