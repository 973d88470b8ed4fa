/* Justification with callbacks: they follow the frontier, and steer the search towards the inputs that are easy to
 * set. The circuit is GOAL = (A or B) and (C or D). */
#include <satcore.h>

enum { A = 1, B, C, D, LEFT, RIGHT, GOAL };
static const int effort[] = {[A] = 5, [B] = 1, [C] = 2, [D] = 7};

static void entered(void *gates, int32_t gate) {
    (void)gate;
    ++*(int *)gates;
}

static int32_t easiest_input(void *gates, satcore_context *context) {
    (void)gates;
    const int32_t *frontier, *operands;
    size_t gate_count, operand_count;
    int32_t best = 0; /* 0 leaves the decision to satcore. */
    satcore_context_frontier(context, &frontier, &gate_count);
    for (size_t gate = 0; gate < gate_count; gate++) {
        /* An OR is reported as the NAND of its negated operands. */
        if (satcore_context_fan_in(context, frontier[gate], &operands, &operand_count) != SATCORE_GATE_NAND) continue;
        for (size_t i = 0; i < operand_count; i++) {
            int32_t input = -operands[i];
            if (satcore_context_value(context, input) != SATCORE_UNASSIGNED) continue;
            if (!best || effort[input] < effort[best]) best = input;
        }
    }
    return best;
}

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_declare_gate(solver, SATCORE_GATE_OR, LEFT, (int32_t[]){A, B}, 2, SATCORE_NO_GROUP);
    satcore_declare_gate(solver, SATCORE_GATE_OR, RIGHT, (int32_t[]){C, D}, 2, SATCORE_NO_GROUP);
    satcore_declare_gate(solver, SATCORE_GATE_AND, GOAL, (int32_t[]){LEFT, RIGHT}, 2, SATCORE_NO_GROUP);

    int gates = 0;
    satcore_frontier_callbacks callbacks = {
        .size = sizeof callbacks, .data = &gates, .entered = entered, .decide = easiest_input};
    if (satcore_justify(solver, (int32_t[]){GOAL}, 1, SATCORE_DECIDE_AUTO, &callbacks) != SATCORE_SAT) return 1;

    printf("%d gates entered the frontier\nABCD = ", gates);
    for (int32_t input = A; input <= D; input++) {
        int value = satcore_model_partial_value(solver, input);
        putchar(value == SATCORE_UNASSIGNED ? 'x' : value == SATCORE_TRUE ? '1' : '0');
    }
    putchar('\n');
    satcore_release(solver);
    return 0;
}

/* Output:
2 gates entered the frontier
ABCD = x11x
*/
