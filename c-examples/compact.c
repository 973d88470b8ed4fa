/* The CNF of "a < b" on 8 bits: its size with a variable for every gate, and in the compact conversion. */
#include <satcore.h>

typedef struct {
    int variables, clauses;
} Size;

static int32_t new_variable(void *size) { return ++((Size *)size)->variables; }

/* A tool would write the clause to a file here, or give it to another solver. */
static int add_clause(void *size, const int32_t *literals, size_t count) {
    (void)literals, (void)count;
    ((Size *)size)->clauses++;
    return 0;
}

static void measure(satcore_solver *solver, satcore_node goal, int encoding, const char *name) {
    Size size = {0, 0};
    int encoder = satcore_encoder_new(solver, encoding, &size, new_variable, add_clause);
    if (satcore_encoder_assert_any(solver, encoder, &goal, 1) == SATCORE_OK)
        printf("%s: %d variables, %d clauses\n", name, size.variables, size.clauses);
    satcore_encoder_release(solver, encoder);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_node less = SATCORE_NODE_FALSE;
    for (int bit = 0; bit < 8; bit++) {
        satcore_node a = satcore_input(solver), b = satcore_input(solver);
        less = satcore_ite(solver, satcore_xor(solver, a, b), b, less);
    }
    measure(solver, less, SATCORE_ENCODING_DEFINITIONAL, "definitional");
    measure(solver, less, SATCORE_ENCODING_COMPACT, "compact");
    satcore_release(solver);
    return 0;
}

/* Output:
definitional: 32 variables, 64 clauses
compact: 23 variables, 24 clauses
*/
