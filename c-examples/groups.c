/* Clauses that can be taken back: a group until it is dropped, a temporary clause for one solve. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    uint64_t group;
    satcore_add_clause(solver, (int32_t[]){1, 2}, 2);
    satcore_new_group(solver, &group);
    satcore_add_group_clause(solver, group, (int32_t[]){-1}, 1);

    satcore_add_temporary_clause(solver, (int32_t[]){-2}, 1);
    if (satcore_solve(solver, NULL, 0) == SATCORE_UNSAT) {
        const uint64_t *groups;
        size_t count;
        satcore_core_groups(solver, &groups, &count);
        if (count == 1 && groups[0] == group && satcore_core_uses_temporary_clauses(solver) == 1)
            puts("the group clashes with the temporary clause");
    }
    printf("next solve: %d\n", satcore_solve(solver, NULL, 0));

    satcore_enable_group(solver, group, false);
    printf("1 with the group disabled: %d\n", satcore_solve(solver, (int32_t[]){1}, 1));
    satcore_enable_group(solver, group, true);
    printf("1 with the group enabled: %d\n", satcore_solve(solver, (int32_t[]){1}, 1));
    satcore_drop_group(solver, group);
    printf("1 with the group dropped: %d\n", satcore_solve(solver, (int32_t[]){1}, 1));

    satcore_release(solver);
    return 0;
}

/* Output:
the group clashes with the temporary clause
next solve: 10
1 with the group disabled: 10
1 with the group enabled: 20
1 with the group dropped: 10
*/
