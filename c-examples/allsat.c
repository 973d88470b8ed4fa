/* All models over two of three variables, cube by cube, and then an exact count over all three. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_add_clause(solver, (int32_t[]){1, 3}, 2);
    satcore_add_clause(solver, (int32_t[]){1, -3}, 2);
    satcore_add_clause(solver, (int32_t[]){-2, 3}, 2);

    uint64_t enumeration;
    const int32_t *cube;
    size_t length;
    satcore_start_enumeration(solver, (int32_t[]){1, 3}, 2, NULL, 0, NULL, &enumeration);
    int found[2] = {0, 0};
    while (satcore_next_cube(solver, enumeration, &cube, &length) == SATCORE_NEXT_CUBE)
        found[cube[0] > 0] += 1 << (2 - length);
    printf("over variables 1 and 3: %d models with 1 true, %d with 1 false\n", found[1], found[0]);
    satcore_close_enumeration(solver, enumeration);

    const char *models;
    satcore_start_enumeration(solver, NULL, SATCORE_ALL_VARIABLES, NULL, 0, NULL, &enumeration);
    if (satcore_count_models(solver, enumeration) != SATCORE_STOP_NONE) return 1;
    satcore_tally(solver, enumeration, NULL, &models);
    printf("over all variables: %s models\n", models);

    satcore_release(solver);
    return 0;
}

/* Output:
over variables 1 and 3: 2 models with 1 true, 0 with 1 false
over all variables: 3 models
*/
