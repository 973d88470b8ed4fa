/* Incremental solving through IPASIR alone: a model, then a core. */
#include <ipasir.h>
#include <stdio.h>

int main(void) {
    const int32_t clauses[] = {1, 2, 0, -2, 3, 0};
    void *solver = ipasir_init();
    for (size_t i = 0; i < sizeof clauses / sizeof *clauses; i++) ipasir_add(solver, clauses[i]);

    ipasir_assume(solver, -1);
    if (ipasir_solve(solver) == 10)
        printf("model: %d %d %d\n", ipasir_val(solver, 1), ipasir_val(solver, 2), ipasir_val(solver, 3));

    const int32_t assumptions[] = {-1, 4, -3};
    for (int i = 0; i < 3; i++) ipasir_assume(solver, assumptions[i]);
    if (ipasir_solve(solver) == 20)
        for (int i = 0; i < 3; i++)
            if (ipasir_failed(solver, assumptions[i])) printf("failed: %d\n", assumptions[i]);

    ipasir_release(solver);
    return 0;
}

/* Output:
model: -1 2 3
failed: -1
failed: -3
*/
