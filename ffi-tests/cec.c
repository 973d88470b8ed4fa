/* Equivalence checking: a proof, a difference, ports that do not match, and a stop. */
#include "check.h"

static int read_bench(satcore_solver *solver, const char *text) {
    FILE *file = fopen("compared.bench", "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
    int circuit = satcore_read_circuit(solver, "compared.bench");
    CHECK(circuit > 0);
    return circuit;
}

int main(void) {
    satcore_solver *solver = ipasir_init();
    int first = read_bench(solver, "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(y)\nn = NOT(b)\ny = AND(a, n, q)\n");
    int swapped = read_bench(solver, "INPUT(b)\nINPUT(a)\nOUTPUT(y)\nq = DFF(y)\nn = NAND(q, a)\ny = NOR(n, b)\n");
    int stuck = read_bench(solver, "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(z)\nn = NOT(b)\ny = AND(a, n, q)\nz = AND(b, n)\n");
    int narrow = read_bench(solver, "INPUT(a)\nOUTPUT(a)\n");
    size_t proved, position, reset;
    const bool *inputs, *latches;
    bool value, ignores_names;
    int stop;

    CHECK(satcore_cec_ports(solver, NULL, NULL) < 0);
    CHECK(satcore_cec(solver, first, swapped, SATCORE_MATCH_AUTO, &proved, &stop) == SATCORE_CEC_EQUIVALENT);
    CHECK(proved == 2 && stop == SATCORE_STOP_NONE);
    CHECK(satcore_cec_difference(solver, NULL, NULL, NULL, NULL) < 0 && error_mentions(solver, "DIFFERENT"));

    CHECK(satcore_cec(solver, first, swapped, SATCORE_MATCH_POSITION, NULL, NULL) == SATCORE_CEC_DIFFERENT);
    CHECK(satcore_cec_difference(solver, &position, &value, &inputs, &latches) == SATCORE_PLACE_OUTPUT);
    CHECK(position == 0 && inputs[0] == value && inputs[1] != value && latches[0]);
    CHECK(satcore_cec_ports(solver, &ignores_names, &reset) == SATCORE_OK && ignores_names && reset == SIZE_MAX);

    CHECK(satcore_cec(solver, first, stuck, SATCORE_MATCH_NAME, NULL, NULL) == SATCORE_CEC_DIFFERENT);
    CHECK(satcore_cec_difference(solver, &position, &value, &inputs, &latches) == SATCORE_PLACE_LATCH);
    CHECK(position == 0 && value && inputs[0] && !inputs[1] && latches[0]);

    CHECK(satcore_cec(solver, first, narrow, SATCORE_MATCH_AUTO, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(error_mentions(solver, "input \"b\" of the first circuit"));
    CHECK(satcore_cec(solver, first, first, 3, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_cec(solver, first, 99, SATCORE_MATCH_AUTO, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);

    satcore_interrupt(solver);
    CHECK(satcore_cec(solver, first, swapped, SATCORE_MATCH_AUTO, NULL, &stop) == SATCORE_CEC_STOPPED);
    CHECK(stop == SATCORE_STOP_INTERRUPTED);
    ipasir_release(solver);
    return 0;
}
