/* A propagator in calls that justify, minimise and enumerate, and the nodes that frontier callbacks see. */
#include "check.h"

/* The theory allows at most one of the variables 1 to 3. It adds a clause only to refuse a model. */
static bool at_most_one(void *data, satcore_context *context) {
    int32_t clause[3];
    size_t count = 0;
    ++*(int *)data;
    for (int32_t variable = 1; variable <= 3; variable++)
        if (satcore_context_value(context, variable) == SATCORE_TRUE) clause[count++] = -variable;
    if (count > 1) CHECK(satcore_context_add_clause(context, clause, 2) == SATCORE_OK);
    return count <= 1;
}

static int offers;
static const satcore_propagator theory = {.size = sizeof theory, .data = &offers, .accept_model = at_most_one};

/* Variable 5 is the OR of 1 to 4. */
static satcore_solver *using_theory(void) {
    satcore_solver *solver = satcore_new();
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_OR, 5, LITS(1, 2, 3, 4), SATCORE_NO_GROUP) == SATCORE_OK);
    for (int32_t variable = 1; variable <= 3; variable++) satcore_observe(solver, variable, true);
    CHECK(satcore_use_propagator(solver, &theory) == SATCORE_OK);
    return solver;
}

static void justifying(void) {
    satcore_solver *solver = using_theory();
    CHECK(satcore_justify(solver, LITS(5, 1), SATCORE_DECIDE_AUTO, NULL) == SATCORE_SAT);
    CHECK(satcore_model_partial_value(solver, 2) == SATCORE_FALSE && satcore_model_partial_value(solver, 3) == SATCORE_FALSE);
    CHECK(satcore_model_partial_value(solver, 4) == SATCORE_UNASSIGNED);
    satcore_use_propagator(solver, &theory);
    CHECK(satcore_justify(solver, LITS(2, 3), SATCORE_DECIDE_AUTO, NULL) == SATCORE_UNSAT);
    satcore_release(solver);
}

static void minimizing(void) {
    satcore_solver *solver = using_theory();
    int64_t cost;
    for (int32_t variable = 1; variable <= 4; variable++) satcore_set_cost(solver, 0, variable, -variable);
    CHECK(satcore_minimize(solver, NULL, 0) == SATCORE_OPTIMAL);
    CHECK(satcore_bounds(solver, 0, &cost, NULL) == SATCORE_OK && cost == -3 - 4);
    offers = 0;
    CHECK(satcore_minimize(solver, NULL, 0) == SATCORE_OPTIMAL && offers == 0);
    satcore_release(solver);
}

/* Marks the rows of a cube over the variables 1 to 4. */
static int mark_rows(void *rows, const int32_t *cube, size_t count) {
    for (int row = 0; row < 16; row++) {
        bool is_inside = true;
        for (size_t i = 0; i < count; i++) is_inside &= (row >> (abs(cube[i]) - 1) & 1) == (cube[i] > 0);
        *(int *)rows |= is_inside << row;
    }
    return 0;
}

static void enumerating(int kind) {
    satcore_solver *solver = using_theory();
    satcore_enumeration_settings settings = {.size = sizeof settings, .kind = kind};
    uint64_t enumeration;
    const int32_t *cube;
    size_t count;
    int rows = 0;
    /* It takes assumptions and is no search. The refusal uses the propagator up. */
    CHECK(satcore_start_enumeration(solver, LITS(1, 2, 3, 4), LITS(5), &settings, &enumeration) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_start_enumeration(solver, LITS(1, 2, 3, 4), LITS(5), &settings, &enumeration) == SATCORE_OK);
    satcore_use_propagator(solver, &theory);
    CHECK(satcore_next_cube(solver, enumeration, &cube, &count) == SATCORE_NEXT_CUBE);
    mark_rows(&rows, cube, count);
    satcore_use_propagator(solver, &theory);
    CHECK(satcore_for_each_cube(solver, enumeration, &rows, mark_rows) == SATCORE_STOP_NONE);
    CHECK(rows == (1 << 1 | 1 << 2 | 1 << 4 | 1 << 8 | 1 << 9 | 1 << 10 | 1 << 12));
    satcore_release(solver);
}

static void other_calls_are_refused(void) {
    satcore_solver *solver = using_theory();
    CHECK(satcore_minimal_core(solver, LITS(1, 2)) == SATCORE_ERROR_WRONG_STATE && error_mentions(solver, "satcore_use_propagator"));
    satcore_use_propagator(solver, &theory);
    CHECK(satcore_solve_in_domain(solver, LITS(1, 2), LITS(3)) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_use_propagator(solver, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_solve(solver, LITS(1, 2)) == SATCORE_SAT);
    satcore_use_propagator(solver, &theory);
    ipasir_assume(solver, 1);
    ipasir_assume(solver, 2);
    CHECK(ipasir_solve(solver) == SATCORE_UNSAT);
    satcore_release(solver);
}

/* `nodes` are an OR and its operands. Makes the second operand true. */
static int32_t second_operand(void *nodes, satcore_context *context) {
    const satcore_node *expected = nodes;
    const int32_t *frontier, *operands;
    size_t count;
    satcore_node node;
    CHECK(satcore_context_frontier(context, &frontier, &count) == SATCORE_OK && count == 1 && abs(frontier[0]) > 9);
    CHECK(satcore_context_node(context, frontier[0], &node) == 1 && node == expected[0]);
    CHECK(satcore_context_fan_in(context, frontier[0], &operands, &count) == SATCORE_GATE_NAND && count == 2);
    CHECK(operands[0] == -7 && satcore_context_node(context, 7, &node) == 1 && node == expected[1]);
    CHECK(satcore_context_node(context, -operands[1], &node) == 1 && node == expected[2]);
    CHECK(satcore_context_node(context, 9, &node) == 0 && satcore_context_node(context, INT32_MAX, &node) == 0);
    return -operands[1];
}

static void nodes_of_the_frontier(void) {
    satcore_solver *solver = satcore_new();
    satcore_node bound = satcore_node_of(solver, 7), hidden = satcore_input(solver);
    satcore_node nodes[] = {satcore_or(solver, bound, hidden), bound, hidden};
    satcore_frontier_callbacks callbacks = {.size = sizeof callbacks, .data = nodes, .decide = second_operand};
    satcore_assume_node(solver, nodes[0]);
    CHECK(satcore_justify(solver, LITS(9), SATCORE_DECIDE_AUTO, &callbacks) == SATCORE_SAT);
    CHECK(satcore_partial_node_value(solver, hidden) == SATCORE_TRUE && satcore_model_partial_value(solver, 7) == SATCORE_UNASSIGNED);
    satcore_release(solver);
}

int main(void) {
    justifying();
    minimizing();
    for (int kind = SATCORE_CUBES_DISJOINT; kind <= SATCORE_CUBES_OVERLAPPING; kind++) enumerating(kind);
    other_calls_are_refused();
    nodes_of_the_frontier();
    return 0;
}
