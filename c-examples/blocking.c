/* Counting models by blocking each one: over all variables in one solver, and over two of them in its clone. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_add_clause(solver, (int32_t[]){1, 2, 3}, 3);
    satcore_solver *copy = satcore_try_clone(solver);

    int whole = 0, projected = 0;
    for (; satcore_solve(solver, NULL, 0) == SATCORE_SAT; whole++) satcore_block_model(solver);
    for (; satcore_solve(copy, NULL, 0) == SATCORE_SAT; projected++)
        satcore_block_model_over(copy, (int32_t[]){1, 2}, 2);
    printf("%d models, %d over variables 1 and 2\n", whole, projected);

    satcore_release(solver);
    satcore_release(copy);
    return 0;
}

/* Output:
7 models, 4 over variables 1 and 2
*/
