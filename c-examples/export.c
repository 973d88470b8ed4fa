/* Gives the clauses of a constraint to another solver, here one that is reached through IPASIR. */
#include <ipasir.h>
#include <satcore.h>

static int add_clause(void *other, const int32_t *literals, size_t count) {
    for (size_t i = 0; i < count; i++) ipasir_add(other, literals[i]);
    ipasir_add(other, 0);
    return 0;
}

int main(void) {
    satcore_solver *gates = satcore_new();
    void *other = ipasir_init();
    int encoder = satcore_encoder_new(gates, SATCORE_ENCODING_MAPPED, other, NULL, add_clause);

    /* 3 x1 + 5 x2 + 7 x3 = 10 over the other solver's variables 1 to 3. The encoder numbers its own from 4. */
    satcore_node x[3];
    for (int i = 0; i < 3; i++) satcore_encoder_bind(gates, encoder, x[i] = satcore_input(gates), i + 1);
    satcore_node ten = satcore_linear(gates, (int64_t[]){3, 5, 7}, x, 3, SATCORE_RELATION_EXACTLY, 10);
    satcore_encoder_assert_any(gates, encoder, &ten, 1);

    if (ipasir_solve(other) == 10)
        printf("%d %d %d\n", ipasir_val(other, 1), ipasir_val(other, 2), ipasir_val(other, 3));
    ipasir_release(other);
    satcore_release(gates);
    return 0;
}

/* Output:
1 -2 3
*/
