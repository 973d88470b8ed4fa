/* Results may share an address, and what the library lends lasts as long as satcore.h says. */
#include "check.h"

static int32_t walk_the_gates(void *data, satcore_context *context) {
    const int32_t *outer, *inner, *frontier, *again;
    size_t count;
    CHECK(satcore_context_frontier(context, &frontier, NULL) == SATCORE_OK);
    CHECK(satcore_context_fan_in(context, 1, &outer, &count) == SATCORE_GATE_NAND && count == 2);
    CHECK(satcore_context_fan_in(context, 2, &inner, &count) == SATCORE_GATE_AND && count == 40);
    CHECK(satcore_context_frontier(context, &again, NULL) == SATCORE_OK);
    CHECK(outer[0] + outer[1] == -5 && inner[0] >= 10 && frontier[0] == again[0]);
    ++*(int *)data;
    return 0;
}

static void a_context_keeps_all_its_arrays(void) {
    satcore_solver *solver = satcore_new();
    int32_t wide[40];
    int calls = 0;
    for (int i = 0; i < 40; i++) wide[i] = 10 + i;
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_AND, 2, wide, 40, SATCORE_NO_GROUP) == SATCORE_OK);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_OR, 1, LITS(2, 3), SATCORE_NO_GROUP) == SATCORE_OK);
    satcore_frontier_callbacks callbacks = {sizeof callbacks, &calls, NULL, NULL, walk_the_gates};
    CHECK(satcore_justify(solver, LITS(1), SATCORE_DECIDE_AUTO, &callbacks) == SATCORE_SAT && calls > 0);
    satcore_release(solver);
}

static void a_loan_outlasts_other_functions(void) {
    satcore_solver *solver = satcore_new();
    const int32_t *values;
    size_t count;
    CLAUSE(solver, 1);
    CHECK(satcore_cover(solver, 2, LITS(1), NULL, 0, NULL) == SATCORE_COVER_UNDETERMINED);
    CHECK(satcore_cover_undetermined(solver, &values, &count) == SATCORE_OK);
    CHECK(satcore_cover(solver, 1, values, count, NULL, 0, NULL) == SATCORE_COVER_COMPLETE);
    CHECK(count == 1 && values[0] == 1);
    satcore_release(solver);
}

static void each_function_has_its_own_array(void) {
    satcore_solver *solver = satcore_new();
    const int32_t *model, *fixed, *implied, *core;
    const char *cost, *bound;
    CLAUSE(solver, 1);
    CLAUSE(solver, -2, 3);
    CHECK(satcore_solve(solver, LITS(-3)) == SATCORE_SAT);
    CHECK(satcore_model_literals(solver, &model, NULL) == SATCORE_OK);
    CHECK(satcore_fixed_literals(solver, &fixed, NULL) == SATCORE_OK);
    CHECK(satcore_propagate(solver, LITS(2), &implied, NULL) == SATCORE_UNKNOWN);
    CHECK(satcore_solve(solver, LITS(-1)) == SATCORE_UNSAT);
    CHECK(satcore_core_assumptions(solver, &core, NULL) == SATCORE_OK);
    CHECK(model[1] == -2 && model[2] == -3 && fixed[0] == 1 && implied[0] + implied[1] == 5 && core[0] == -1);

    CHECK(satcore_set_cost(solver, 0, 1, 7) == SATCORE_OK);
    CHECK(satcore_minimize(solver, NULL, 0) == SATCORE_OPTIMAL);
    CHECK(satcore_bounds_decimal(solver, 0, &cost, &bound) == SATCORE_OK && cost != bound);
    satcore_release(solver);
}

static void results_may_overlap(void) {
    satcore_solver *solver = satcore_new();
    int64_t unwanted = 0;
    CHECK(satcore_set_limits(solver, 7, 7, -1) == SATCORE_OK);
    CHECK(satcore_limits(solver, &unwanted, &unwanted, NULL) == SATCORE_OK && unwanted == 7);

    /* The values of the one node land on the patterns of the second input. */
    satcore_node inputs[] = {satcore_input(solver), satcore_input(solver)};
    satcore_node differ = satcore_xor(solver, inputs[0], inputs[1]);
    uint64_t words[17];
    for (int i = 0; i < 17; i++) words[i] = i;
    CHECK(satcore_simulate(solver, 8, inputs, 2, words, &differ, 1, words + 9) == SATCORE_OK);
    for (int i = 0; i < 8; i++) CHECK(words[9 + i] == 8);
    satcore_release(solver);
}

int main(void) {
    a_context_keeps_all_its_arrays();
    a_loan_outlasts_other_functions();
    each_function_has_its_own_array();
    results_may_overlap();
    return 0;
}
