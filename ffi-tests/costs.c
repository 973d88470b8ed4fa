/* Objectives in satcore.h: priorities, bounds, improvements, and costs that do not fit int64_t. */
#include "check.h"

static int is_optimum(satcore_solver *solver, size_t objective, int64_t expected) {
    int64_t cost, lower_bound;
    return satcore_bounds(solver, objective, &cost, &lower_bound) == SATCORE_OK && cost == expected &&
           lower_bound == expected;
}

static void objectives_count_in_order(void) {
    satcore_solver *solver = satcore_new();
    uint64_t soft;
    CHECK(satcore_add_linear_constraint(solver, (int64_t[]){1, 1, 1}, LITS(1, 2, 3), SATCORE_RELATION_EXACTLY,
                                        2) == SATCORE_OK);
    CHECK(satcore_set_cost(solver, 0, 1, -4) == SATCORE_OK && satcore_set_cost(solver, 1, 2, 5) == SATCORE_OK);
    CHECK(satcore_add_soft_clause(solver, 1, LITS(-1, -3), 3, &soft) == SATCORE_OK);
    CHECK(satcore_bounds(solver, 0, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_minimize(solver, NULL, 0) == SATCORE_OPTIMAL);
    CHECK(is_optimum(solver, 0, -4) && is_optimum(solver, 1, 3) && satcore_model_value(solver, 3) == SATCORE_TRUE);

    CHECK(satcore_set_soft_weight(solver, soft, 9) == SATCORE_OK && is_optimum(solver, 1, 3));
    satcore_solver *copy = satcore_try_clone(solver);
    CHECK(satcore_minimize(copy, NULL, 0) == SATCORE_OPTIMAL && is_optimum(copy, 1, 5));
    satcore_release(copy);

    CHECK(satcore_minimize(solver, LITS(4, -1, -2)) == SATCORE_UNSAT);
    CHECK(satcore_core_contains(solver, -1) == 1 && satcore_core_contains(solver, 4) == 0);
    satcore_assume_node(solver, satcore_cost_at_most(solver, 1, 4));
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_UNSAT);
    satcore_assume_node(solver, satcore_cost_at_most(solver, 1, 5));
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_SAT && satcore_model_value(solver, 2) == SATCORE_TRUE);
    CHECK(satcore_bounds(solver, 0, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);

    CHECK(satcore_set_soft_weight(solver, soft + 1, 1) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_cost(solver, SIZE_MAX, 1, 1) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_cost(solver, 0, 0, 1) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(satcore_add_linear_constraint(solver, NULL, LITS(1), 0, 0) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_add_linear_constraint(solver, NULL, NULL, 0, 99, 0) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_minimize(solver, LITS(-1)) == SATCORE_OPTIMAL && is_optimum(solver, 0, 0));
    satcore_release(solver);
}

enum { HOLES = 14, ESCAPE = (HOLES + 1) * HOLES + 1 };

static void settle_for_the_first(void *solver, const satcore_improvement *improvement) {
    CHECK(improvement->count == ESCAPE && improvement->literals[ESCAPE - 1] == ESCAPE);
    CHECK(improvement->objective == 0 && improvement->fits);
    CHECK(improvement->cost == 7 && strcmp(improvement->cost_decimal, "7") == 0);
    CHECK(improvement->lower_bound == -2 && strcmp(improvement->lower_bound_decimal, "-2") == 0);
    CHECK(satcore_set_cost(solver, 0, 1, 0) == SATCORE_ERROR_BUSY);
    satcore_interrupt(solver);
}

static void a_callback_can_stop_the_search(void) {
    satcore_solver *solver = satcore_new();
    int64_t cost, lower_bound;
    add_pigeons(solver, HOLES, ESCAPE);
    satcore_set_cost(solver, 0, ESCAPE, 7);
    satcore_set_cost(solver, 0, -ESCAPE, -2);
    CHECK(satcore_solve(solver, LITS(ESCAPE)) == SATCORE_SAT);
    CHECK(satcore_minimize_with(solver, NULL, 0, solver, settle_for_the_first) == SATCORE_SAT);
    CHECK(satcore_stop(solver) == SATCORE_STOP_INTERRUPTED);
    CHECK(satcore_bounds(solver, 0, &cost, &lower_bound) == SATCORE_OK && cost == 7 && lower_bound == -2);
    CHECK(satcore_minimize(solver, LITS(ESCAPE)) == SATCORE_OPTIMAL && is_optimum(solver, 0, 7));
    satcore_release(solver);
}

static const char *const LEAST = "-18446744073709551615";

static void note_the_least(void *seen, const satcore_improvement *improvement) {
    CHECK(!improvement->fits && improvement->cost == 0);
    *(bool *)seen = strcmp(improvement->cost_decimal, LEAST) == 0;
}

static void wide_costs_never_wrap(void) {
    satcore_solver *solver = satcore_new();
    bool seen = false;
    int64_t cost = 7;
    const char *decimal, *lower_bound;
    CHECK(satcore_set_cost_decimal(solver, 0, 1, "1.5") == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_cost_decimal(solver, 0, 1, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_cost_decimal(solver, 0, 1, LEAST) == SATCORE_OK);
    CHECK(satcore_set_cost(solver, 0, 2, 1) == SATCORE_ERROR_INVALID_ARGUMENT && error_mentions(solver, "add up"));
    CHECK(satcore_minimize_with(solver, NULL, 0, &seen, note_the_least) == SATCORE_OPTIMAL && seen);
    CHECK(satcore_bounds(solver, 0, &cost, NULL) == SATCORE_ERROR_INVALID_ARGUMENT && cost == 7);
    CHECK(satcore_bounds_decimal(solver, 0, &decimal, &lower_bound) == SATCORE_OK);
    CHECK(strcmp(decimal, LEAST) == 0 && strcmp(lower_bound, LEAST) == 0);
    satcore_assume_node(solver, satcore_cost_at_most_decimal(solver, 0, "-18446744073709551616"));
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_UNSAT);
    satcore_release(solver);
}

int main(void) {
    objectives_count_in_order();
    a_callback_can_stop_the_search();
    wide_costs_never_wrap();
    return 0;
}
