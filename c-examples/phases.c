/* If the phase hints form a model, the solver returns that model. */
#include <satcore.h>

int main(void) {
    satcore_solver *solver = satcore_new();
    int32_t a = satcore_new_variable(solver), b = satcore_new_variable(solver), c = satcore_new_variable(solver);
    satcore_add_clause(solver, (int32_t[]){a, b, c}, 3);
    satcore_set_phase(solver, -a);
    satcore_set_phase(solver, b);
    satcore_set_phase(solver, -c);

    if (satcore_solve(solver, NULL, 0) == SATCORE_SAT) {
        const int32_t *model;
        size_t count;
        satcore_model_literals(solver, &model, &count);
        for (size_t i = 0; i < count; i++) printf("%d\n", model[i]);
    }
    satcore_release(solver);
    return 0;
}

/* Output:
-1
2
-3
*/
