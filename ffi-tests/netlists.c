/* Netlists, and the jobs on them: test patterns, true delay, and satisfying an output. */
#include "check.h"

static void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static int read_netlist(satcore_solver *solver, const char *text) {
    write_text("netlist.bench", text);
    int netlist = satcore_read_netlist(solver, "netlist.bench");
    CHECK(netlist > 0);
    return netlist;
}

static int is_named(satcore_solver *solver, int netlist, satcore_net net, const char *expected) {
    const char *name;
    return satcore_netlist_name(solver, netlist, net, &name) == SATCORE_OK && !strcmp(name, expected);
}

static void nets_and_names(satcore_solver *solver) {
    int netlist = read_netlist(solver, "INPUT(a)\nOUTPUT(y)\ny = NOR(a, q)\nq = DFF(y)\n");
    const satcore_net *nets;
    satcore_net y, q, data;
    size_t count, latches;
    CHECK(satcore_netlist_size(solver, netlist, &count, &latches) == SATCORE_OK && count == 3 && latches == 1);
    CHECK(satcore_netlist_find(solver, netlist, "y", &y) == 1 && satcore_netlist_find(solver, netlist, "z", NULL) == 0);
    CHECK(satcore_netlist_latch(solver, netlist, 0, &q, &data, NULL) == SATCORE_OK && data == y);
    CHECK(satcore_netlist_ports(solver, netlist, SATCORE_PORT_OUTPUT, &nets, &count) == SATCORE_OK && count == 1 && nets[0] == y);
    CHECK(satcore_netlist_driver(solver, netlist, y, &nets, &count) == SATCORE_GATE_NOR && count == 2);
    CHECK(is_named(solver, netlist, nets[0], "a") && nets[1] == q);
    CHECK(satcore_netlist_driver(solver, netlist, q, NULL, NULL) == SATCORE_GATE_LATCH);
    CHECK(satcore_netlist_driver(solver, netlist, 3, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_netlist_latch(solver, netlist, 1, NULL, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);

    const char *inputs, *state;
    int circuit = satcore_netlist_to_circuit(solver, netlist);
    CHECK(satcore_satisfy(solver, circuit, SATCORE_DECIDE_AUTO, NULL, &inputs, &state, NULL) == SATCORE_SAT);
    CHECK(!strcmp(inputs, "0") && !strcmp(state, "0"));

    CHECK(satcore_release_netlist(solver, netlist) == SATCORE_OK);
    CHECK(satcore_netlist_size(solver, netlist, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    write_text("netlist.bench", "INPUT(a)\nOUTPUT(y)\ny = NOR(a, missing)\n");
    CHECK(satcore_read_netlist(solver, "netlist.bench") == SATCORE_ERROR_PARSE && error_mentions(solver, "missing"));
}

static void count_call(void *data, size_t decided, size_t faults) {
    CHECK(decided < faults);
    ++*(int *)data;
}

static void test_patterns(satcore_solver *solver) {
    /* y is a ? b : c, with a term that adds nothing. */
    int netlist = read_netlist(solver, "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = OR(ab, nc, bc)\n"
                                       "n = NOT(a)\nab = AND(a, b)\nnc = AND(n, c)\nbc = AND(b, c)\n");
    size_t faults, tests, detected, redundant, aborted, count;
    const char *name, *pattern, *response;
    const satcore_net *nets;
    int stop, calls = 0;
    CHECK(satcore_atpg_test(solver, 0, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_atpg(solver, netlist, NULL, &faults, &tests, &stop) == SATCORE_OK && stop == SATCORE_STOP_NONE);
    CHECK(satcore_atpg_coverage(solver, &detected, &redundant, &aborted, NULL) == SATCORE_OK);
    CHECK(faults == 17 && detected == 16 && redundant == 1 && aborted == 0 && tests >= 4);
    for (size_t i = 0; i < faults; i++) {
        int status = satcore_atpg_fault(solver, i, &name);
        CHECK(status == (strcmp(name, "bc/0") ? SATCORE_FAULT_DETECTED : SATCORE_FAULT_REDUNDANT));
    }
    for (size_t i = 0; i < tests; i++) {
        CHECK(satcore_atpg_test(solver, i, &pattern, &response) == SATCORE_OK && strlen(pattern) == 3);
        CHECK(strlen(response) == 1 && response[0] == pattern[pattern[0] == '1' ? 1 : 2]);
    }
    CHECK(satcore_atpg_test(solver, tests, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_atpg_ports(solver, SATCORE_PORT_INPUT, &nets, &count) == SATCORE_OK && count == 3);
    CHECK(is_named(solver, netlist, nets[2], "c"));

    char line[32];
    CHECK(satcore_write_patterns(solver, "patterns") == SATCORE_OK);
    FILE *file = fopen("patterns", "r");
    CHECK(file && fgets(line, sizeof line, file) && !strcmp(line, "inputs a b c\n") && !fclose(file));

    const char *chosen[] = {"ab/0"};
    satcore_atpg_settings settings = {.size = sizeof settings, .faults = chosen, .fault_count = 1, .no_fill = true,
                                      .data = &calls, .progress = count_call};
    CHECK(satcore_atpg(solver, netlist, &settings, &faults, &tests, NULL) == SATCORE_OK && faults == 1 && tests == 1 && calls == 1);
    CHECK(satcore_atpg_test(solver, 0, &pattern, NULL) == SATCORE_OK && !strcmp(pattern, "110"));
    CHECK(satcore_fewest_inputs(solver, netlist, &settings, &tests, NULL) == SATCORE_OK && tests == 1);
    CHECK(satcore_atpg_test(solver, 0, &pattern, NULL) == SATCORE_OK && !strcmp(pattern, "110"));
    CHECK(satcore_fewest_inputs(solver, netlist, NULL, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    settings.constrained_nets = (satcore_net[]){2};
    settings.constrained_values = (bool[]){true};
    settings.constraint_count = 1;
    CHECK(satcore_atpg(solver, netlist, &settings, NULL, NULL, NULL) == SATCORE_OK);
    CHECK(satcore_atpg_fault(solver, 0, NULL) == SATCORE_FAULT_REDUNDANT);
    chosen[0] = "nowhere/0";
    CHECK(satcore_atpg(solver, netlist, &settings, NULL, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT && error_mentions(solver, "nowhere"));

    satcore_interrupt(solver);
    CHECK(satcore_atpg(solver, netlist, NULL, NULL, NULL, &stop) == SATCORE_OK && stop == SATCORE_STOP_INTERRUPTED);
    CHECK(satcore_atpg_fault(solver, 0, NULL) == SATCORE_FAULT_ABORTED);
    satcore_release_netlist(solver, netlist);
    CHECK(satcore_write_patterns(solver, "patterns") == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void true_delay(satcore_solver *solver) {
    /* The path through the buffers needs s to be 1 at the AND and 0 at the OR. */
    int netlist = read_netlist(solver, "INPUT(a)\nINPUT(s)\nOUTPUT(y)\np = BUF(a)\nq = BUF(p)\nr = AND(q, s)\ny = OR(r, s)\n");
    uint64_t topological, lower, upper;
    uint32_t delays[SATCORE_DELAY_KINDS];
    const satcore_net *path;
    const char *inputs;
    size_t count;
    CHECK(satcore_delay_path(solver, NULL, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_delay(solver, netlist, NULL, SATCORE_DECIDE_AUTO, &topological, &lower, &upper) == SATCORE_STOP_NONE);
    CHECK(topological == 4 && lower == 2 && upper == 2);
    CHECK(satcore_delay_path(solver, &path, &count, &inputs) == SATCORE_OK && count == 3 && inputs[1] == '0');
    CHECK(is_named(solver, netlist, path[0], "s") && is_named(solver, netlist, path[2], "y"));

    write_text("delays", "AND 10\nOR 100\n");
    CHECK(satcore_read_delays(solver, "delays", delays) == SATCORE_OK && delays[SATCORE_GATE_OR] == 100);
    CHECK(satcore_delay(solver, netlist, delays, SATCORE_DECIDE_DFS, &topological, &lower, NULL) == SATCORE_STOP_NONE);
    CHECK(topological == 112 && lower == 110);
    satcore_interrupt(solver);
    CHECK(satcore_delay(solver, netlist, NULL, SATCORE_DECIDE_AUTO, NULL, &lower, &upper) == SATCORE_STOP_INTERRUPTED);
    CHECK(lower <= 2 && upper == 4);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    /* The jobs neither see the solver's clauses nor disturb its answer. */
    satcore_add_clause(solver, NULL, 0);
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_UNSAT);
    nets_and_names(solver);
    test_patterns(solver);
    true_delay(solver);
    CHECK(satcore_core_contains(solver, 1) == 0);
    satcore_release(solver);
    return 0;
}
