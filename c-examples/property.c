/* Builds a circuit and checks properties of it: a token that moves round a ring of three latches. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_node step = satcore_input(solver), now[3], next[3];
    for (int i = 0; i < 3; i++) now[i] = satcore_input(solver);
    for (int i = 0; i < 3; i++) next[i] = satcore_ite(solver, step, now[(i + 2) % 3], now[i]);

    /* One step, from any state: can it lose or double the token? Can it bring the token to latch 2? */
    satcore_node one_token = satcore_exactly(solver, now, 3, 1);
    satcore_assume_node(solver, one_token);
    satcore_assume_node(solver, satcore_not(satcore_exactly(solver, next, 3, 1)));
    if (satcore_solve(solver, NULL, 0) == SATCORE_UNSAT) puts("a step keeps the one token");
    satcore_assume_node(solver, one_token);
    satcore_assume_node(solver, satcore_and(solver, step, next[2]));
    if (satcore_solve(solver, NULL, 0) == SATCORE_SAT)
        for (int i = 0; i < 3; i++)
            if (satcore_node_value(solver, now[i]) == SATCORE_TRUE) printf("it comes from latch %d\n", i);

    /* All runs from reset. */
    int ring = satcore_new_circuit(solver);
    satcore_add_port(solver, ring, SATCORE_PORT_INPUT, step, "step");
    for (int i = 0; i < 3; i++)
        satcore_add_latch(solver, ring, now[i], next[i], i == 0 ? SATCORE_TRUE : SATCORE_FALSE, NULL);
    satcore_add_port(solver, ring, SATCORE_PORT_BAD, satcore_not(one_token), "broken");
    if (satcore_bmc(solver, ring, 10, true, NULL, NULL) == SATCORE_BMC_SAFE) puts("there is always one token");

    size_t depth, property;
    satcore_add_port(solver, ring, SATCORE_PORT_BAD, now[2], "arrived");
    if (satcore_bmc(solver, ring, 10, true, NULL, NULL) == SATCORE_BMC_UNSAFE) {
        satcore_counterexample(solver, &depth, &property, NULL);
        printf("property %zu fails in frame %zu\n", property, depth);
    }
    satcore_release(solver);
    return 0;
}

/* Output:
a step keeps the one token
it comes from latch 1
there is always one token
property 1 fails in frame 2
*/
