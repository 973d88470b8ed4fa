/* Gates, their literals, exported clauses, files, simulation, unrolling and model checking. */
#include "check.h"

static int32_t count_up(void *data) { return ++*(int32_t *)data; }

static void nodes_mix_with_literals(void) {
    satcore_solver *solver = satcore_new();
    satcore_node a = satcore_input(solver), b = satcore_node_of(solver, -2), operands[3];
    satcore_node differ = satcore_xor(solver, a, b), either = satcore_or(solver, a, b);
    CHECK(satcore_gate(solver, either, operands) == SATCORE_GATE_AND && operands[0] == satcore_not(a));
    CHECK(satcore_and(solver, a, satcore_not(a)) == SATCORE_NODE_FALSE);
    CHECK(satcore_set_encoding(solver, SATCORE_ENCODING_STRUCTURE) == SATCORE_OK);
    CHECK(satcore_encode_nodes(solver, &either, (int[]){SATCORE_POLARITY_NEGATIVE}, 1) == SATCORE_OK);
    CHECK(satcore_assert_node(solver, differ) == SATCORE_OK && satcore_max_variable(solver) == 2);

    /* A variable that only waits in an assumption is not handed out. */
    int32_t literal, last = 99;
    ipasir_assume(solver, 7);
    CHECK(satcore_literal(solver, a, &literal) == SATCORE_OK && literal == 8);
    CHECK(satcore_solve(solver, LITS(8)) == SATCORE_SAT && ipasir_val(solver, 2) == 2);
    CHECK(satcore_node_value(solver, either) == SATCORE_TRUE && satcore_node_value(solver, b) == SATCORE_FALSE);
    CHECK(satcore_node_failed(solver, a) == SATCORE_ERROR_WRONG_STATE);

    const satcore_node *failed;
    size_t count;
    satcore_assume_node(solver, b);
    CHECK(satcore_solve(solver, LITS(8)) == SATCORE_UNSAT);
    CHECK(satcore_node_failed(solver, b) == 1 && ipasir_failed(solver, 8) && !ipasir_failed(solver, 2));
    CHECK(satcore_failed_nodes(solver, &failed, &count) == SATCORE_OK && count == 1 && failed[0] == b);
    CHECK(satcore_node_value(solver, a) == SATCORE_ERROR_WRONG_STATE);

    satcore_assume_node(solver, SATCORE_NODE_FALSE);
    CHECK(satcore_solve(solver, LITS(0)) == SATCORE_ERROR_INVALID_LITERAL);
    satcore_set_allocator(solver, &last, count_up);
    CHECK(satcore_literal(solver, either, &literal) == SATCORE_OK && literal == 100);
    last = -1;
    CHECK(satcore_literal(solver, differ, &literal) == SATCORE_ERROR_CALLBACK);
    CHECK(satcore_bind(solver, differ, 50) == SATCORE_OK && ipasir_solve(solver) == 10);
    CHECK(ipasir_val(solver, 100) == 100 && ipasir_val(solver, 50) == 50);

    /* An error travels through nested calls, and leaves the solver stuck only where it loses a constraint. */
    satcore_node broken = satcore_and(solver, a, satcore_not(satcore_xor(solver, a, 1000)));
    CHECK(broken == SATCORE_ERROR_INVALID_ARGUMENT && !satcore_is_stuck(solver));
    CHECK(satcore_at_most(solver, NULL, 2, 1) < 0 && satcore_linear(solver, NULL, NULL, 0, 9, 0) < 0);
    CHECK(satcore_assert_node(solver, broken) < 0 && satcore_is_stuck(solver));
    satcore_release(solver);
}

static int refusals;

static int forward(void *other, const int32_t *literals, size_t count) {
    return refusals && refusals-- == 1 ? 5 : satcore_add_clause(other, literals, count);
}

static int32_t fresh(void *other) { return satcore_new_variable(other); }

static void an_export_survives_a_failing_callback(void) {
    satcore_solver *solver = satcore_new(), *other = satcore_new();
    satcore_node inputs[5];
    int32_t literals[6];
    for (int i = 0; i < 5; i++) inputs[i] = satcore_input(solver);
    satcore_node most = satcore_at_least(solver, inputs, 5, 3);
    int encoder = satcore_encoder_new(solver, SATCORE_ENCODING_COMPACT, other, fresh, forward);
    refusals = 4;
    CHECK(satcore_encoder_encode_all(solver, encoder, &most, NULL, 1) == SATCORE_ERROR_CALLBACK);
    CHECK(satcore_encoder_encode(solver, encoder, most, SATCORE_POLARITY_BOTH, &literals[5]) == SATCORE_OK);
    for (int pattern = 0; pattern < 64; pattern++) {
        int32_t assumptions[6], ones = 0;
        for (int i = 0; i < 6; i++) {
            if (i < 5) satcore_encoder_literal(solver, encoder, inputs[i], &literals[i]);
            assumptions[i] = pattern >> i & 1 ? literals[i] : -literals[i];
            ones += i < 5 && pattern >> i & 1;
        }
        CHECK(satcore_solve(other, assumptions, 6) == ((ones >= 3) == pattern >> 5 ? 10 : 20));
    }
    CHECK(satcore_max_variable(solver) == 0 && satcore_encoder_release(solver, encoder) == SATCORE_OK);
    CHECK(satcore_encoder_assert_any(solver, encoder, &most, 1) < 0 && error_mentions(solver, "no encoder"));
    satcore_release(other);
    satcore_release(solver);
}

static void simulation_fills_every_word(void) {
    satcore_solver *solver = satcore_new();
    satcore_node inputs[2] = {satcore_input(solver), satcore_input(solver)};
    satcore_node nodes[2] = {satcore_xor(solver, inputs[0], inputs[1]), satcore_not(inputs[1])};
    uint64_t patterns[10], values[11] = {0};
    for (int i = 0; i < 10; i++) patterns[i] = 0x9e3779b97f4a7c15u * (uint64_t)(i + 1);
    CHECK(satcore_simulate(solver, 5, inputs, 2, patterns, nodes, 2, values) == SATCORE_OK && !values[10]);
    for (int i = 0; i < 5; i++)
        CHECK(values[i] == (patterns[i] ^ patterns[5 + i]) && values[5 + i] == ~patterns[5 + i]);
    CHECK(satcore_simulate(solver, 5, nodes, 1, patterns, nodes, 2, values) < 0);
    satcore_release(solver);
}

static int file_has(const char *path, const char *words) {
    char text[2000] = {0};
    FILE *file = fopen(path, "r");
    CHECK(file && fread(text, 1, sizeof text - 1, file) && !fclose(file) && !remove(path));
    return strstr(text, words) != NULL;
}

/* A counter of two bits, which first holds 3 in frame 3. */
static void check_counter(satcore_solver *solver, int counter) {
    const char *name;
    const bool *values;
    size_t count, depth;
    int reset, stop;
    CHECK(satcore_port_count(solver, counter, SATCORE_PORT_LATCH, &count) == SATCORE_OK && count == 2);
    CHECK(satcore_latch(solver, counter, 1, NULL, &reset) == SATCORE_OK && reset == SATCORE_FALSE);
    CHECK(satcore_port(solver, counter, SATCORE_PORT_INPUT, 0, &name) > 0 && !strcmp(name, "enable"));
    CHECK(satcore_port(solver, counter, SATCORE_PORT_INPUT, 1, &name) < 0);

    int unroller = satcore_unroller_new(solver, counter, SATCORE_START_RESET);
    satcore_node full = satcore_port(solver, counter, SATCORE_PORT_OUTPUT, 0, NULL);
    for (size_t frame = 0; frame < 5; frame++) {
        satcore_assume_node(solver, satcore_unroller_node(solver, unroller, frame, full));
        CHECK(ipasir_solve(solver) == (frame < 3 ? 20 : 10));
        int unrolled = satcore_unroll(solver, counter, frame + 1);
        satcore_assume_node(solver, satcore_port(solver, unrolled, SATCORE_PORT_OUTPUT, 0, NULL));
        CHECK(ipasir_solve(solver) == (frame < 3 ? 20 : 10));
        CHECK(satcore_release_circuit(solver, unrolled) == SATCORE_OK);
    }
    CHECK(satcore_unroller_release(solver, unroller) == SATCORE_OK);

    satcore_interrupt(solver);
    CHECK(satcore_bmc(solver, counter, 9, false, NULL, &stop) == SATCORE_BMC_STOPPED);
    CHECK(stop == SATCORE_STOP_INTERRUPTED);
    CHECK(satcore_bmc(solver, counter, 3, false, &count, NULL) == SATCORE_BMC_BOUND_REACHED && count == 3);
    CHECK(satcore_counterexample(solver, &depth, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_bmc(solver, counter, 9, true, NULL, NULL) == SATCORE_BMC_UNSAFE);
    CHECK(satcore_counterexample(solver, &depth, NULL, &values) == SATCORE_OK && depth == 3 && !values[1]);
    CHECK(satcore_counterexample_inputs(solver, 2, &values) == SATCORE_OK && values[0]);
    CHECK(satcore_counterexample_inputs(solver, 4, &values) < 0);
    CHECK(satcore_write_witness(solver, "run.txt") == SATCORE_OK && file_has("run.txt", "b0\n00\n1\n1\n1\n"));
    CHECK(satcore_write_vcd(solver, "run.vcd") == SATCORE_OK && file_has("run.vcd", "enable"));
    satcore_interrupt(solver);
    CHECK(ipasir_solve(solver) == 0);
}

static void a_circuit_is_the_same_in_a_clone_and_from_a_file(void) {
    satcore_solver *solver = satcore_new();
    satcore_node enable = satcore_input(solver), low = satcore_input(solver), high = satcore_input(solver);
    int counter = satcore_new_circuit(solver);
    satcore_node carry = satcore_and(solver, low, enable);
    satcore_add_latch(solver, counter, low, satcore_xor(solver, low, enable), SATCORE_FALSE, "low");
    satcore_add_latch(solver, counter, high, satcore_xor(solver, high, carry), SATCORE_FALSE, "high");
    satcore_add_port(solver, counter, SATCORE_PORT_OUTPUT, satcore_and(solver, low, high), "full");
    CHECK(satcore_write_circuit(solver, counter, "counter.aig", SATCORE_FORMAT_FROM_PATH) < 0);
    CHECK(error_mentions(solver, "is no input or latch"));
    satcore_add_port(solver, counter, SATCORE_PORT_INPUT, enable, "enable");
    CHECK(satcore_write_circuit(solver, counter, "counter.what", SATCORE_FORMAT_FROM_PATH) < 0);

    satcore_solver *twin = satcore_try_clone(solver);
    check_counter(twin, counter);
    satcore_release(twin);
    for (int format = SATCORE_FORMAT_FROM_PATH; format <= SATCORE_FORMAT_VERILOG; format++) {
        CHECK(satcore_write_circuit(solver, counter, "counter.aig", format) == SATCORE_OK);
        check_counter(solver, satcore_read_circuit(solver, "counter.aig"));
    }
    CHECK(!remove("counter.aig") && satcore_read_circuit(solver, "counter.aig") == SATCORE_ERROR_IO);
    satcore_release(solver);
}

int main(void) {
    nodes_mix_with_literals();
    an_export_survives_a_failing_callback();
    simulation_fills_every_word();
    a_circuit_is_the_same_in_a_clone_and_from_a_file();
    return 0;
}
