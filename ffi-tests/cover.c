/* Covers of a literal's on-set. */
#include "check.h"

static bool value_of(void *solver, satcore_term term, unsigned row) {
    const satcore_term *operands;
    if (!term.is_xor) return (row >> (term.number - 1) & 1) != term.negated;
    CHECK(satcore_cover_xor(solver, term.number, &operands) == SATCORE_OK);
    satcore_term a = operands[0], b = operands[1];
    return (value_of(solver, a, row) != value_of(solver, b, row)) != term.negated;
}

static bool covers(void *solver, unsigned row) {
    const satcore_term *terms;
    size_t cubes, count;
    CHECK(satcore_cover_size(solver, NULL, &cubes) == SATCORE_OK);
    for (size_t cube = 0; cube < cubes; cube++) {
        CHECK(satcore_cover_cube(solver, cube, &terms, &count) == SATCORE_OK);
        while (count && value_of(solver, terms[count - 1], row)) count--;
        if (!count) return true;
    }
    return false;
}

static bool is_odd(unsigned row) { return (row ^ row >> 1 ^ row >> 2) & 1; }

int main(void) {
    void *solver = ipasir_init();
    satcore_cover_settings settings = {.size = sizeof settings};
    const int32_t *values;
    size_t xors, cubes, count;

    CHECK(satcore_cover_size(solver, &xors, &cubes) < 0 && error_mentions(solver, "no cover"));
    for (unsigned row = 0; row < 8; row++)
        CLAUSE(solver, row & 1 ? -1 : 1, row & 2 ? -2 : 2, row & 4 ? -3 : 3, is_odd(row) ? 4 : -4);

    CHECK(satcore_cover(solver, 4, LITS(1, 2, 3), NULL, 0, NULL) == SATCORE_COVER_COMPLETE);
    CHECK(satcore_cover_size(solver, &xors, &cubes) == SATCORE_OK && xors == 2 && cubes == 1);
    for (unsigned row = 0; row < 8; row++) CHECK(covers(solver, row) == is_odd(row));
    CHECK(satcore_cover_cube(solver, 1, NULL, NULL) < 0 && error_mentions(solver, "no cube 1"));
    CHECK(satcore_cover_undetermined(solver, &values, &count) < 0);

    settings.no_xor_mining = true;
    settings.lifting = SATCORE_LIFTING_LITERALS;
    CHECK(satcore_cover(solver, -4, LITS(1, 2, 3), NULL, 0, &settings) == SATCORE_COVER_COMPLETE);
    CHECK(satcore_cover_size(solver, &xors, &cubes) == SATCORE_OK && xors == 0 && cubes == 4);
    for (unsigned row = 0; row < 8; row++) CHECK(covers(solver, row) != is_odd(row));
    settings.max_cubes = 3;
    CHECK(satcore_cover(solver, 4, LITS(1, 2, 3), NULL, 0, &settings) == SATCORE_COVER_CUBE_LIMIT);

    ipasir_assume(solver, 3);
    CHECK(satcore_cover(solver, 4, LITS(1), LITS(2), NULL) == SATCORE_COVER_COMPLETE);
    CHECK(covers(solver, 7) && !covers(solver, 6));
    CHECK(satcore_cover(solver, 4, LITS(1), LITS(2), NULL) == SATCORE_COVER_UNDETERMINED);
    CHECK(satcore_cover_undetermined(solver, &values, &count) == SATCORE_OK && count == 1 && abs(values[0]) == 1);

    satcore_interrupt(solver);
    CHECK(satcore_cover(solver, 4, LITS(1, 2, 3), NULL, 0, NULL) == SATCORE_COVER_STOPPED);
    CHECK(satcore_stop(solver) == SATCORE_STOP_INTERRUPTED);
    settings.lifting = 7;
    CHECK(satcore_cover(solver, 4, LITS(1), NULL, 0, &settings) < 0 && error_mentions(solver, "SATCORE_LIFTING"));
    CHECK(satcore_cover(solver, 0, LITS(1), NULL, 0, NULL) < 0);
    CHECK(satcore_solve(solver, LITS(1, 2, 3)) == SATCORE_SAT && ipasir_val(solver, 4) == 4);
    ipasir_release(solver);
    return 0;
}
