/* What satcore.h adds to a handle from ipasir_init, beyond what the examples show. */
#include "check.h"

static void both_interfaces_mix(void *s) {
    ipasir_assume(s, 7);
    CHECK(satcore_new_variable(s) == 8);
    ipasir_add(s, -20);
    CHECK(satcore_max_variable(s) == 20 && satcore_new_variable(s) == 21);

    void *copy = satcore_try_clone(s);
    ipasir_add(copy, 0);
    CHECK(satcore_solve(copy, LITS(-7)) == SATCORE_UNSAT);
    CHECK(satcore_solve(copy, LITS(20)) == SATCORE_UNSAT && satcore_solve(copy, LITS(-7)) == SATCORE_SAT);
    ipasir_release(copy);
}

static void a_lent_array_may_come_back(void *s) {
    const int32_t *literals;
    size_t count;
    CLAUSE(s, -1, 2);
    CHECK(satcore_propagate(s, LITS(1), &literals, &count) == SATCORE_UNKNOWN && count == 2);
    CHECK(satcore_propagate(s, literals, count, &literals, &count) == SATCORE_UNKNOWN && count == 2);
    CHECK(satcore_propagate(s, LITS(1, -2), &literals, &count) == SATCORE_UNSAT && count == 0);
    CHECK(satcore_solve(s, LITS(1, 3, -2)) == SATCORE_UNSAT);
    CHECK(satcore_core_assumptions(s, &literals, &count) == SATCORE_OK && count == 2);
    CHECK(satcore_solve(s, literals, count) == SATCORE_UNSAT);
    CHECK(satcore_solve(s, LITS(1)) == SATCORE_SAT && satcore_block_model(s) == SATCORE_OK);
    CHECK(satcore_solve(s, LITS(1)) == SATCORE_SAT && satcore_block_model(s) == SATCORE_OK);
    CHECK(satcore_solve(s, LITS(1)) == SATCORE_UNSAT);
}

static void limits_stop_and_read_back(void *s) {
    int64_t conflicts, ticks;
    double seconds;
    add_pigeons(s, 14, 0);
    satcore_set_limits(s, SATCORE_NO_LIMIT, 1000, SATCORE_NO_LIMIT);
    CHECK(ipasir_solve(s) == 0 && satcore_stop(s) == SATCORE_STOP_TICK_LIMIT);
    satcore_set_limits(s, -5, SATCORE_NO_LIMIT, 0.015625);
    CHECK(ipasir_solve(s) == 0 && satcore_stop(s) == SATCORE_STOP_TIME_LIMIT);
    CHECK(satcore_limits(s, &conflicts, &ticks, &seconds) == SATCORE_OK);
    CHECK(conflicts == SATCORE_NO_LIMIT && ticks == SATCORE_NO_LIMIT && seconds == 0.015625);
}

static void simplifying_keeps_the_models(void *s) {
    uint64_t count;
    CLAUSE(s, -1, 2);
    CLAUSE(s, -2, 3);
    satcore_set_limits(s, SATCORE_NO_LIMIT, 0, SATCORE_NO_LIMIT);
    CHECK(satcore_simplify(s) == SATCORE_STOP_TICK_LIMIT);
    satcore_set_limits(s, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT);
    CHECK(satcore_simplify(s) == SATCORE_STOP_NONE);
    CHECK(!satcore_statistic(s, "eliminated_variables", &count) && count == 3);
    CHECK(satcore_solve(s, LITS(1)) == SATCORE_SAT && ipasir_val(s, 2) == 2 && ipasir_val(s, 3) == 3);
    CHECK(satcore_solve(s, LITS(1, -3)) == SATCORE_UNSAT);
    CHECK(!satcore_statistic(s, "restored_variables", &count) && count == 3);
}

static void names_and_indices_agree(void *s) {
    uint64_t by_name, by_index, minimum, maximum;
    const char *name, *help;
    size_t i;
    add_pigeons(s, 4, 0);
    CHECK(ipasir_solve(s) == 20);
    for (i = 0; (name = satcore_statistic_name(i)); i++)
        CHECK(!satcore_statistic(s, name, &by_name) && !satcore_statistic_at(s, i, &by_index) && by_name == by_index);
    CHECK(i > 0 && satcore_statistic_at(s, i, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    for (i = 0; (name = satcore_option_name(i)); i++) {
        CHECK(!satcore_option(s, name, &by_name) && !satcore_option_info(i, &by_index, &minimum, &maximum, &help));
        CHECK(by_name == by_index && minimum <= by_name && by_name <= maximum && *help);
    }
    CHECK(i > 0 && satcore_option_info(i, NULL, NULL, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void only_init_reads_the_environment(void *s) {
    uint64_t seed;
    setenv("SATCORE_SEED", "42", 1);
    void *later = ipasir_init();
    CHECK(!satcore_option(later, "seed", &seed) && seed == 42);
    CHECK(!satcore_option(s, "seed", &seed) && seed == 0);
    ipasir_release(later);
}

int main(void) {
    void (*const tests[])(void *) = {
        both_interfaces_mix,     a_lent_array_may_come_back,      limits_stop_and_read_back,
        names_and_indices_agree, only_init_reads_the_environment, simplifying_keeps_the_models,
    };
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        void *solver = ipasir_init();
        tests[i](solver);
        ipasir_release(solver);
    }
    return 0;
}
