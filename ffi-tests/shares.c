/* Cubes of a formula, and a fault list that is tested in two shares and graded as one. */
#include "check.h"

static void cubes(satcore_solver *solver) {
    const int32_t *literals;
    size_t count;
    CLAUSE(solver, 1, 2, 3);
    CHECK(satcore_split(solver, LITS(2), 8, &literals, &count) == SATCORE_OK && count == 2);
    CHECK(abs(literals[0]) == 2 && literals[1] == 0 && literals[2] == -literals[0] && literals[3] == 0);
    CHECK(satcore_split(solver, NULL, 0, 3, &literals, &count) == SATCORE_OK && count == 3);
    CHECK(satcore_split(solver, NULL, 0, 0, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void faults(satcore_solver *solver) {
    FILE *file = fopen("shares.bench", "w");
    CHECK(file && fputs("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n", file) >= 0 && !fclose(file));
    int netlist = satcore_read_netlist(solver, "shares.bench");
    const char *const *names;
    const char *pattern, *patterns[4];
    char copies[4][3];
    size_t count, tests, detected, found = 0;
    CHECK(satcore_collapsed_faults(solver, netlist, &names, &count) == SATCORE_OK && count == 4);
    for (size_t share = 0; share < 2; share++) {
        satcore_atpg_settings settings = {.size = sizeof settings, .faults = names + 2 * share, .fault_count = 2};
        CHECK(satcore_atpg(solver, netlist, &settings, NULL, &tests, NULL) == SATCORE_OK && tests <= 2);
        for (size_t i = 0; i < tests; i++, found++) {
            CHECK(satcore_atpg_test(solver, i, &pattern, NULL) == SATCORE_OK);
            patterns[found] = strcpy(copies[found], pattern);
        }
    }
    CHECK(satcore_grade(solver, netlist, NULL, patterns, found, &count, &tests) == SATCORE_OK && tests == 3);
    CHECK(satcore_atpg_coverage(solver, &detected, NULL, NULL, NULL) == SATCORE_OK && detected == count);
    patterns[0] = "0x";
    CHECK(satcore_grade(solver, netlist, NULL, patterns, 1, NULL, NULL) == SATCORE_OK);
    CHECK(satcore_atpg_coverage(solver, &detected, NULL, NULL, NULL) == SATCORE_OK && detected == 1);
    patterns[0] = "0";
    CHECK(satcore_grade(solver, netlist, NULL, patterns, 1, NULL, NULL) < 0 && error_mentions(solver, "expected 2"));
}

int main(void) {
    satcore_solver *solver = ipasir_init();
    cubes(solver);
    faults(solver);
    ipasir_release(solver);
    return 0;
}
