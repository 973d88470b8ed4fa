/* Backward reachability by pre-images: from which states can a shift register be filled with ones within k steps?
 * Each pre-image is an enumeration over the present state, in which the input is hidden. */
#include <satcore.h>
#include <stdlib.h>

enum { BITS = 4 };

/* The node for a cube, with `state[v - 1]` in place of each variable v. */
static satcore_node cube_node(satcore_solver *solver, const int32_t *cube, size_t length, const satcore_node *state) {
    satcore_node all = SATCORE_NODE_TRUE;
    for (size_t i = 0; i < length; i++) {
        satcore_node bit = state[abs(cube[i]) - 1];
        all = satcore_and(solver, all, cube[i] > 0 ? bit : satcore_not(bit));
    }
    return all;
}

/* Cubes may overlap, so their sizes cannot be added up. An enumeration with the default settings counts a set. */
static void print_size(satcore_solver *solver, const int32_t *variables, satcore_node set, int steps) {
    uint64_t enumeration;
    const char *states;
    satcore_assume_node(solver, set);
    if (satcore_start_enumeration(solver, variables, BITS, NULL, 0, NULL, &enumeration) < 0) exit(1);
    if (satcore_count_models(solver, enumeration) != SATCORE_STOP_NONE) exit(1);
    satcore_tally(solver, enumeration, NULL, &states);
    printf("k = %d: %s states\n", steps, states);
    satcore_close_enumeration(solver, enumeration);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    const int32_t variables[BITS] = {1, 2, 3, 4};
    satcore_node now[BITS], next[BITS];
    for (int i = 0; i < BITS; i++) now[i] = satcore_node_of(solver, variables[i]);
    next[0] = satcore_xor(solver, satcore_input(solver), now[BITS - 1]);
    for (int i = 1; i < BITS; i++) next[i] = now[i - 1];

    /* The states found so far, once over the present state and once over the next. */
    satcore_node reached = cube_node(solver, variables, BITS, now), target = cube_node(solver, variables, BITS, next);
    satcore_enumeration_settings settings = {.size = sizeof settings, .kind = SATCORE_CUBES_OVERLAPPING};
    for (int steps = 1; steps <= BITS; steps++) {
        uint64_t enumeration;
        const int32_t *cube;
        size_t length;
        satcore_assume_node(solver, target);
        if (satcore_start_enumeration(solver, variables, BITS, NULL, 0, &settings, &enumeration) < 0) exit(1);
        while (satcore_next_cube(solver, enumeration, &cube, &length) == SATCORE_NEXT_CUBE) {
            reached = satcore_or(solver, reached, cube_node(solver, cube, length, now));
            target = satcore_or(solver, target, cube_node(solver, cube, length, next));
        }
        satcore_close_enumeration(solver, enumeration);
        print_size(solver, variables, reached, steps);
    }
    satcore_release(solver);
    return 0;
}

/* Output:
k = 1: 2 states
k = 2: 4 states
k = 3: 8 states
k = 4: 16 states
*/
