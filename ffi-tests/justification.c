/* Declared gates, partial models, and frontier callbacks that behave and that do not. */
#include "check.h"

/* 7 = (1 & 2) | (3 & 4) */
static satcore_solver *two_products(void) {
    satcore_solver *solver = satcore_new();
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_AND, 5, LITS(1, 2), SATCORE_NO_GROUP) == SATCORE_OK);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_AND, 6, LITS(3, 4), SATCORE_NO_GROUP) == SATCORE_OK);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_OR, 7, LITS(5, 6), SATCORE_NO_GROUP) == SATCORE_OK);
    return solver;
}

static void each_kind_has_its_truth_table(void) {
    /* Bit r of a table is the output when bits 0 to 2 of r are the inputs. */
    const struct { int kind; size_t width; unsigned table; } gates[] = {
        {SATCORE_GATE_AND, 3, 0x80}, {SATCORE_GATE_NAND, 3, 0x7f}, {SATCORE_GATE_OR, 3, 0xfe},
        {SATCORE_GATE_NOR, 3, 0x01}, {SATCORE_GATE_XOR, 3, 0x96},  {SATCORE_GATE_XNOR, 3, 0x69},
        {SATCORE_GATE_BUF, 1, 0xaa}, {SATCORE_GATE_NOT, 1, 0x55},  {SATCORE_GATE_ITE, 3, 0xd8},
        {SATCORE_GATE_FALSE, 0, 0},  {SATCORE_GATE_TRUE, 0, 0xff}};
    satcore_solver *solver = satcore_new();
    for (size_t i = 0; i < sizeof gates / sizeof *gates; i++) {
        uint64_t group;
        satcore_new_group(solver, &group);
        CHECK(satcore_declare_gate(solver, gates[i].kind, 4, (int32_t[]){1, 2, 3}, gates[i].width, group) == SATCORE_OK);
        for (int row = 0; row < 8; row++) {
            int status = satcore_justify(solver, LITS(row & 1 ? 1 : -1, row & 2 ? 2 : -2, row & 4 ? 3 : -3, 4),
                                         SATCORE_DECIDE_AUTO, NULL);
            CHECK(status == (gates[i].table >> row & 1 ? SATCORE_SAT : SATCORE_UNSAT));
        }
        satcore_drop_group(solver, group);
    }
    satcore_release(solver);
}

static void each_heuristic_justifies(void) {
    for (int heuristic = SATCORE_DECIDE_AUTO; heuristic <= SATCORE_DECIDE_CACHING; heuristic++) {
        satcore_solver *solver = two_products();
        const int32_t *literals;
        size_t count;
        CHECK(satcore_model_partial_value(solver, 1) == SATCORE_ERROR_WRONG_STATE);
        ipasir_assume(solver, 7);
        CHECK(satcore_justify(solver, NULL, 0, heuristic, NULL) == SATCORE_SAT);
        int values[5];
        for (int input = 1; input <= 4; input++) values[input] = satcore_model_partial_value(solver, input);
        CHECK((values[1] == SATCORE_TRUE && values[2] == SATCORE_TRUE) || (values[3] == SATCORE_TRUE && values[4] == SATCORE_TRUE));
        CHECK(satcore_model_partial_value(solver, 7) == SATCORE_UNASSIGNED && satcore_model_value(solver, 7) == SATCORE_TRUE);
        CHECK(satcore_model_partial_literals(solver, &literals, &count) == SATCORE_OK);
        CHECK(count == (heuristic == SATCORE_DECIDE_VSIDS ? 4 : 2));
        for (size_t i = 0; i < count; i++) CHECK(satcore_model_partial_value(solver, literals[i]) == SATCORE_TRUE);
        CHECK(satcore_justify(solver, LITS(7, -1, -4), heuristic, NULL) == SATCORE_UNSAT);
        CHECK(satcore_core_contains(solver, -4) == 1);
        satcore_release(solver);
    }
}

static void guards_and_nodes(void) {
    satcore_solver *solver = two_products();
    CHECK(satcore_add_guarded_clause(solver, 8, LITS(6), SATCORE_NO_GROUP) == SATCORE_OK);
    CHECK(satcore_justify(solver, LITS(5), SATCORE_DECIDE_AUTO, NULL) == SATCORE_SAT);
    CHECK(satcore_model_partial_value(solver, 8) == SATCORE_FALSE && satcore_model_partial_value(solver, 3) == SATCORE_UNASSIGNED);
    CHECK(satcore_justify(solver, LITS(8), SATCORE_DECIDE_AUTO, NULL) == SATCORE_SAT);
    CHECK(satcore_model_partial_value(solver, 3) == SATCORE_TRUE);

    satcore_node a = satcore_input(solver), b = satcore_input(solver), either = satcore_or(solver, a, b);
    CHECK(satcore_declare_nodes(solver, &either, 1) == SATCORE_OK);
    satcore_assume_node(solver, either);
    CHECK(satcore_justify(solver, NULL, 0, SATCORE_DECIDE_AUTO, NULL) == SATCORE_SAT);
    int first = satcore_partial_node_value(solver, a), second = satcore_partial_node_value(solver, b);
    CHECK(first == SATCORE_TRUE ? second == SATCORE_UNASSIGNED : first == SATCORE_UNASSIGNED && second == SATCORE_TRUE);
    satcore_release(solver);
}

static void bad_declarations_are_refused(void) {
    satcore_solver *solver = two_products();
    const int refused = SATCORE_ERROR_INVALID_ARGUMENT;
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_OR, -5, LITS(3), 0) == refused && error_mentions(solver, "already"));
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_NOT, 1, LITS(7), 0) == refused && error_mentions(solver, "itself"));
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_NOT, 9, LITS(1, 2), 0) == refused);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_INPUT, 9, NULL, 0, 0) == refused);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_BUF, 9, LITS(1), 77) == refused);
    CHECK(satcore_add_guarded_clause(solver, 7, LITS(1), 0) == refused);
    CHECK(satcore_justify(solver, NULL, 0, 99, NULL) == refused);
    satcore_frontier_callbacks callbacks = {0};
    CHECK(satcore_justify(solver, NULL, 0, SATCORE_DECIDE_AUTO, &callbacks) == refused && error_mentions(solver, "size"));
    callbacks.size = sizeof callbacks;
    CHECK(satcore_justify(solver, NULL, 0, SATCORE_DECIDE_VSIDS, &callbacks) == refused);
    CHECK(satcore_justify(solver, LITS(7), SATCORE_DECIDE_AUTO, &callbacks) == SATCORE_SAT);
    CHECK(satcore_declare_gate(solver, SATCORE_GATE_BUF, 0, LITS(1), 0) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(satcore_is_stuck(solver));
    satcore_release(solver);
}

enum Act { STEER, DECLARE, USE_HANDLE, DECIDE_INVALID, DECIDE_ASSIGNED, DECIDE_UNKNOWN, ASK_INVALID, IMPLY, ACTS };

typedef struct {
    satcore_solver *solver;
    enum Act act;
    int open, decisions;
} User;

static void entered(void *data, int32_t gate) { CHECK(gate == 7 && ((User *)data)->open++ == 0); }

static void left(void *data, int32_t gate) { CHECK(gate == 7 && ((User *)data)->open-- == 1); }

static int32_t decide(void *data, satcore_context *context) {
    User *user = data;
    const int32_t *gates, *operands;
    size_t count, level, level_of_goal;
    user->decisions++;
    CHECK(user->open == 1);
    CHECK(satcore_context_frontier(context, &gates, &count) == SATCORE_OK && count == 1);
    CHECK(satcore_context_fan_in(context, 1, NULL, &count) == SATCORE_GATE_INPUT && count == 0);
    CHECK(satcore_context_fan_in(context, 7, &operands, &count) == SATCORE_GATE_NAND);
    CHECK(gates[0] == 7 && count == 2 && operands[0] == -5 && operands[1] == -6);
    CHECK(satcore_context_value(context, -7) == SATCORE_FALSE && satcore_context_value(context, 6) == SATCORE_UNASSIGNED);
    CHECK(satcore_context_level(context, &level) == SATCORE_OK && level == 1);
    CHECK(satcore_context_level_of(context, 7, &level_of_goal) == 1 && level_of_goal == 1);
    CHECK(satcore_context_level_of(context, 6, NULL) == 0);
    switch (user->act) {
    case DECLARE: CHECK(satcore_context_declare_satisfied(context) == SATCORE_OK); break;
    case USE_HANDLE: CHECK(satcore_declare_gate(user->solver, SATCORE_GATE_NOT, 3, LITS(4), 0) == SATCORE_ERROR_BUSY); break;
    case DECIDE_INVALID: return INT32_MIN;
    case DECIDE_ASSIGNED: return -7;
    case DECIDE_UNKNOWN: return 99;
    case ASK_INVALID: CHECK(satcore_context_value(context, 0) == SATCORE_ERROR_INVALID_LITERAL); break;
    case IMPLY: CHECK(satcore_context_imply(context, 1) == SATCORE_ERROR_WRONG_STATE); break;
    default: break;
    }
    return 6;
}

static void callbacks_act(enum Act act) {
    satcore_solver *solver = two_products();
    User user = {solver, act, 0, 0};
    satcore_frontier_callbacks callbacks = {sizeof callbacks, &user, entered, left, decide};
    int status = satcore_justify(solver, LITS(7), SATCORE_DECIDE_AUTO, &callbacks);
    CHECK(user.open == 0 && user.decisions == 1);
    if (act == STEER || act == USE_HANDLE) {
        CHECK(status == SATCORE_SAT && satcore_model_partial_value(solver, 1) == SATCORE_UNASSIGNED);
        CHECK(satcore_model_partial_value(solver, 3) == SATCORE_TRUE && satcore_model_partial_value(solver, 4) == SATCORE_TRUE);
    } else {
        CHECK(status == (act == DECLARE ? SATCORE_DECLARED : SATCORE_ERROR_CALLBACK));
        CHECK(act != DECIDE_INVALID || error_mentions(solver, "-2147483648 is not a literal"));
        CHECK(satcore_stop(solver) == (act == DECLARE ? SATCORE_STOP_DECLARED : SATCORE_STOP_NONE));
        CHECK(satcore_model_value(solver, 7) == SATCORE_ERROR_WRONG_STATE);
    }
    CHECK(satcore_justify(solver, LITS(7, -1), SATCORE_DECIDE_AUTO, NULL) == SATCORE_SAT);
    CHECK(satcore_justify(solver, LITS(7, -1, -3), SATCORE_DECIDE_AUTO, NULL) == SATCORE_UNSAT);
    satcore_release(solver);
}

int main(void) {
    each_kind_has_its_truth_table();
    each_heuristic_justifies();
    guards_and_nodes();
    bad_declarations_are_refused();
    for (int act = 0; act < ACTS; act++) callbacks_act(act);
    CHECK(satcore_context_value(NULL, 1) == SATCORE_ERROR_NULL_HANDLE);
    return 0;
}
