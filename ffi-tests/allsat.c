/* Enumerations: by call and by callback, stopped and resumed, and misused. */
#include "check.h"

typedef struct {
    int hits[8];
    int cubes_left;
} Table;

/* Marks the rows over variables 1 to 3 that a cube holds. */
static int mark(void *data, const int32_t *cube, size_t count) {
    Table *table = data;
    for (int row = 0; row < 8; row++) {
        size_t matched = 0;
        for (size_t i = 0; i < count; i++) matched += (row >> (abs(cube[i]) - 1) & 1) == (cube[i] > 0);
        table->hits[row] += matched == count;
    }
    return --table->cubes_left == 0;
}

static int reenter(void *data, const int32_t *cube, size_t count) {
    CHECK(satcore_solve(data, cube, count) == SATCORE_ERROR_BUSY);
    return 1;
}

static void check_count(void *solver, uint64_t enumeration, const char *expected) {
    const char *models;
    CHECK(satcore_count_models(solver, enumeration) == SATCORE_STOP_NONE);
    CHECK(satcore_tally(solver, enumeration, NULL, &models) == SATCORE_OK && !strcmp(models, expected));
    CHECK(satcore_close_enumeration(solver, enumeration) == SATCORE_OK);
}

int main(void) {
    void *solver = ipasir_init();
    satcore_enumeration_settings settings = {.size = sizeof settings};
    uint64_t enumeration, cubes;
    const int32_t *cube;
    const char *models;
    size_t count;
    CLAUSE(solver, 1, 2, 3);

    for (settings.kind = SATCORE_CUBES_DISJOINT; settings.kind <= SATCORE_CUBES_OVERLAPPING; settings.kind++) {
        Table table = {.cubes_left = 2};
        bool overlap = settings.kind >= SATCORE_CUBES_PRIME;
        CHECK(satcore_start_enumeration(solver, NULL, SATCORE_ALL_VARIABLES, NULL, 0, &settings, &enumeration) == 0);
        CHECK(satcore_next_cube(solver, enumeration, &cube, &count) == SATCORE_NEXT_CUBE);
        CHECK(ipasir_val(solver, cube[0]) == cube[0]);
        mark(&table, cube, count);
        satcore_interrupt(solver);
        CHECK(satcore_next_cube(solver, enumeration, &cube, &count) == SATCORE_NEXT_STOPPED && count == 0);
        CHECK(satcore_stop(solver) == SATCORE_STOP_INTERRUPTED);
        CHECK(satcore_for_each_cube(solver, enumeration, &table, mark) == SATCORE_STOP_DECLARED);
        CHECK(satcore_solve(solver, LITS(-1, -2)) == SATCORE_SAT);
        CHECK(satcore_for_each_cube(solver, enumeration, &table, mark) == SATCORE_STOP_NONE);
        CHECK(satcore_next_cube(solver, enumeration, NULL, NULL) == SATCORE_NEXT_END);
        CHECK(table.hits[0] == 0);
        for (int row = 1; row < 8; row++) CHECK(overlap ? table.hits[row] >= 1 : table.hits[row] == 1);
        CHECK(satcore_tally(solver, enumeration, &cubes, &models) == SATCORE_OK);
        CHECK(cubes == (uint64_t)(2 - table.cubes_left) && (overlap ? !models : !strcmp(models, "7")));
        CHECK(satcore_close_enumeration(solver, enumeration) == SATCORE_OK);
    }
    CHECK(satcore_next_cube(solver, enumeration, &cube, &count) < 0 && error_mentions(solver, "no enumeration"));
    CHECK(satcore_start_enumeration(solver, NULL, 0, NULL, 0, &settings, &enumeration) < 0);
    CHECK(error_mentions(solver, "SATCORE_CUBES"));
    CHECK(satcore_start_enumeration(solver, LITS(1, 0), NULL, 0, NULL, &enumeration) < 0);
    CHECK(satcore_start_enumeration(solver, LITS(1), NULL, 0, NULL, NULL) < 0);

    ipasir_assume(solver, -1);
    CHECK(satcore_start_enumeration(solver, LITS(1, 2, 3), LITS(-2), NULL, &enumeration) == SATCORE_OK);
    CHECK(satcore_solve(solver, LITS(1)) == SATCORE_SAT);
    check_count(solver, enumeration, "1");

    CHECK(satcore_start_enumeration(solver, NULL, 0, NULL, 0, NULL, &enumeration) == SATCORE_OK);
    CHECK(satcore_for_each_cube(solver, enumeration, NULL, NULL) < 0);
    CHECK(satcore_for_each_cube(solver, enumeration, solver, reenter) == SATCORE_STOP_DECLARED);
    check_count(solver, enumeration, "1");

    int32_t many[100];
    for (int i = 0; i < 100; i++) many[i] = i + 1;
    CHECK(satcore_start_enumeration(solver, many, 100, NULL, 0, NULL, &enumeration) == SATCORE_OK);
    check_count(solver, enumeration, "1109194275199700726309615304704");

    for (int variable = 1; variable <= 3; variable++) CHECK(satcore_set_cost(solver, 0, variable, 1) == 0);
    settings = (satcore_enumeration_settings){.size = sizeof settings, .optimal = true};
    CHECK(satcore_start_enumeration(solver, LITS(1, 2, 3), NULL, 0, &settings, &enumeration) == SATCORE_OK);
    check_count(solver, enumeration, "3");

    settings = (satcore_enumeration_settings){sizeof settings, SATCORE_CUBES_PRIME, false, true};
    CHECK(satcore_start_enumeration(solver, LITS(1, 2, 3), NULL, 0, &settings, &enumeration) == SATCORE_OK);
    CHECK(satcore_count_models(solver, enumeration) == SATCORE_STOP_NONE);
    CHECK(satcore_close_enumeration(solver, enumeration) == SATCORE_OK);
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_UNSAT);
    ipasir_release(solver);
    return 0;
}
