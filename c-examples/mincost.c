/* The cheapest set of tests that detects every fault; then the same without one test, and after a price has changed. */
#include <inttypes.h>
#include <satcore.h>

enum { TESTS = 5, FAULTS = 4 };
static const int64_t prices[TESTS] = {4, 3, 5, 2, 6};
/* The two tests that detect each fault. Test t is variable t. */
static const int32_t detectors[FAULTS][2] = {{1, 2}, {1, 3}, {3, 4}, {4, 5}};

static void choose(satcore_solver *solver, const int32_t *assumptions, size_t count) {
    int64_t cost;
    if (satcore_minimize(solver, assumptions, count) != SATCORE_OPTIMAL) return;
    satcore_bounds(solver, 0, &cost, NULL);
    printf("cost %" PRId64 ", tests", cost);
    for (int32_t test = 1; test <= TESTS; test++)
        if (satcore_model_value(solver, test) == SATCORE_TRUE) printf(" %" PRId32, test);
    putchar('\n');
}

int main(void) {
    satcore_solver *solver = satcore_new();
    for (int fault = 0; fault < FAULTS; fault++) satcore_add_clause(solver, detectors[fault], 2);
    for (int32_t test = 1; test <= TESTS; test++) satcore_set_cost(solver, 0, test, prices[test - 1]);

    choose(solver, NULL, 0);
    choose(solver, (int32_t[]){-4}, 1);
    satcore_set_cost(solver, 0, 1, 9);
    choose(solver, NULL, 0);
    satcore_release(solver);
    return 0;
}

/* Output:
cost 6, tests 1 4
cost 14, tests 2 3 5
cost 10, tests 2 3 4
*/
