/* What follows without search: implied literals and fixed ones. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    const int32_t *literals;
    size_t count;
    satcore_add_clause(solver, (int32_t[]){-1, 2}, 2);
    satcore_add_clause(solver, (int32_t[]){-2, -3, 4}, 3);
    satcore_add_clause(solver, (int32_t[]){3}, 1);

    if (satcore_propagate(solver, (int32_t[]){1}, 1, &literals, &count) == SATCORE_UNKNOWN)
        for (size_t i = 0; i < count; i++) printf("under 1: %d\n", literals[i]);

    satcore_fixed_literals(solver, &literals, &count);
    for (size_t i = 0; i < count; i++) printf("fixed: %d\n", literals[i]);
    if (satcore_fixed(solver, 4) == SATCORE_UNASSIGNED) puts("4 is not fixed");

    satcore_release(solver);
    return 0;
}

/* Output:
under 1: 1
under 1: 2
under 1: 4
fixed: 3
4 is not fixed
*/
