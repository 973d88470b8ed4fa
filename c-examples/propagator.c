/* A propagator keeps at most one of five variables true, with no clause for that until a conflict needs one. */
#include <satcore.h>

enum { VARIABLES = 5 };

typedef struct {
    int32_t chosen; /* the first variable to have become true, or 0 */
    size_t chosen_on, level;
    int32_t reason[2];
} Choice;

static void assigned(void *data, int32_t literal) {
    Choice *choice = data;
    if (literal < 0 || choice->chosen) return;
    choice->chosen = literal;
    choice->chosen_on = choice->level;
}

static void new_level(void *data) { ((Choice *)data)->level++; }

static void backtrack(void *data, size_t level) {
    Choice *choice = data;
    choice->level = level;
    if (choice->chosen_on > level) choice->chosen = 0;
}

static void propagate(void *data, satcore_context *context) {
    const Choice *choice = data;
    for (int32_t other = 1; choice->chosen && other <= VARIABLES; other++)
        if (other != choice->chosen) satcore_context_imply(context, -other);
}

static size_t explain(void *data, int32_t literal, const int32_t **reason) {
    Choice *choice = data;
    choice->reason[0] = literal;
    choice->reason[1] = -choice->chosen;
    *reason = choice->reason;
    return 2;
}

static int solve(satcore_solver *solver) {
    Choice choice = {0};
    satcore_propagator propagator = {.size = sizeof propagator, .data = &choice, .assigned = assigned,
        .new_level = new_level, .backtrack = backtrack, .propagate = propagate, .explain = explain};
    return satcore_solve_with(solver, NULL, 0, &propagator);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    for (int32_t variable = 1; variable <= VARIABLES; variable++) satcore_observe(solver, variable, true);
    satcore_add_clause(solver, (int32_t[]){1, 2, 3}, 3);
    satcore_add_clause(solver, (int32_t[]){3, 4, 5}, 3);
    if (solve(solver) == SATCORE_SAT)
        for (int32_t variable = 1; variable <= VARIABLES; variable++)
            if (satcore_model_value(solver, variable) == SATCORE_TRUE) printf("only %d is true\n", variable);

    satcore_add_clause(solver, (int32_t[]){1, 5}, 2);
    printf("with 1 or 5: %d\n", solve(solver));
    satcore_release(solver);
    return 0;
}

/* Output:
only 3 is true
with 1 or 5: 20
*/
