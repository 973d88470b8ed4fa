/* How clients read models and cores, and what they feed in. */
#include "check.h"

static void signature_needs_no_solver(void) {
    CHECK(!strcmp(ipasir_signature(), "satcore"));
#ifndef __clang__ /* Clang warns of any such call. */
    void *solver = NULL;
    CHECK(ipasir_signature(solver) == ipasir_signature());
#endif
}

static void value_answers_for_the_literal(void *s) {
    CLAUSE(s, 5);
    CLAUSE(s, -7);
    CLAUSE(s, 5, 9); /* Either value of 9 would do, yet it needs one. */
    CHECK(ipasir_solve(s) == 10);
    CHECK(ipasir_val(s, 5) == 5 && ipasir_val(s, -5) == 5);
    CHECK(ipasir_val(s, 7) == -7 && ipasir_val(s, -7) == -7);
    CHECK(abs(ipasir_val(s, 9)) == 9 && ipasir_val(s, -9) == ipasir_val(s, 9));
}

static void unseen_variables_are_false_and_stay_unseen(void *s) {
    CLAUSE(s, 3);
    CHECK(ipasir_solve(s) == 10);
    for (int32_t variable = 1; variable < 100000; variable++)
        CHECK(ipasir_val(s, variable) == (variable == 3 ? 3 : -variable));
    CHECK(ipasir_val(s, INT32_MAX) == -INT32_MAX && ipasir_val(s, -INT32_MAX) == -INT32_MAX);
    CHECK(satcore_max_variable(s) == 3);
}

static void answers_last_until_the_next_solve(void *s) {
    CLAUSE(s, 1, 2);
    ipasir_assume(s, -1);
    CHECK(ipasir_solve(s) == 10);
    CLAUSE(s, -2);
    ipasir_assume(s, -1);
    ipasir_set_terminate(s, NULL, NULL);
    ipasir_set_learn(s, NULL, 0, NULL);
    CHECK(ipasir_val(s, 1) == -1 && ipasir_val(s, 2) == 2);
    CHECK(ipasir_solve(s) == 20);
    CLAUSE(s, 3, 4);
    ipasir_set_terminate(s, NULL, NULL);
    CHECK(ipasir_failed(s, -1) == 1);
    CHECK(ipasir_solve(s) == 10); /* The assumption is gone. */
    CHECK(ipasir_failed(s, -1) == 0);
}

static void failed_ignores_the_sign(void *s) {
    CHECK(ipasir_failed(s, 1) == 0);
    CLAUSE(s, 1, 2);
    ipasir_assume(s, -1);
    ipasir_assume(s, 3);
    ipasir_assume(s, -2);
    CHECK(ipasir_solve(s) == 20);
    CHECK(ipasir_failed(s, -1) == 1 && ipasir_failed(s, 1) == 1 && ipasir_failed(s, 2) == 1);
    CHECK(ipasir_failed(s, 3) == 0 && ipasir_failed(s, INT32_MAX) == 0);
    CHECK(satcore_core_contains(s, -1) == 1 && satcore_core_contains(s, 1) == 0);
}

static void assumptions_may_repeat_clash_or_be_new(void *s) {
    CLAUSE(s, -1, 2);
    for (int i = 0; i < 1000; i++) ipasir_assume(s, 1);
    ipasir_assume(s, INT32_MAX);
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, 2) == 2 && ipasir_val(s, INT32_MAX) == INT32_MAX);
    ipasir_assume(s, 8);
    ipasir_assume(s, -8);
    CHECK(ipasir_solve(s) == 20 && ipasir_failed(s, 8) == 1 && ipasir_failed(s, -8) == 1);
    CHECK(ipasir_solve(s) == 10);
}

static void huge_and_nearly_equal_assumptions(void *s) {
    enum { COUNT = 100000 };
    CLAUSE(s, -1, -COUNT);
    for (int32_t left_out = 1; left_out <= 3; left_out++) {
        for (int32_t variable = 1; variable <= COUNT; variable++)
            if (variable != left_out) ipasir_assume(s, variable);
        CHECK(ipasir_solve(s) == (left_out == 1 ? 10 : 20));
        for (int32_t variable = 1; left_out > 1 && variable <= COUNT; variable++)
            CHECK(ipasir_failed(s, variable) == (variable == 1 || variable == COUNT));
    }
}

static void the_empty_clause_is_final(void *s) {
    CHECK(ipasir_solve(s) == 10);
    ipasir_add(s, 0);
    for (int round = 0; round < 2; round++) {
        ipasir_assume(s, 1);
        CHECK(ipasir_solve(s) == 20 && ipasir_failed(s, 1) == 0);
        CLAUSE(s, 1, 2);
    }
}

static void clauses_may_repeat_or_clash(void *s) {
    CLAUSE(s, 1, 1, 1);
    CLAUSE(s, 2, -2);
    CLAUSE(s, -1, 3, -1, 3);
    ipasir_assume(s, -2);
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, 1) == 1 && ipasir_val(s, 3) == 3);
}

static void old_variables_return(void *s) {
    for (int32_t variable = 1; variable < 200; variable++) CLAUSE(s, -variable, variable + 1);
    CHECK(ipasir_solve(s) == 10);
    CLAUSE(s, -150);
    ipasir_assume(s, 50);
    CHECK(ipasir_solve(s) == 20 && ipasir_failed(s, 50) == 1);
}

static void activation_literals_retire(void *s) {
    CLAUSE(s, 1, 2);
    for (int32_t active = 3; active < 3000; active++) {
        int32_t off = 1 + active % 2, on = 3 - off;
        CLAUSE(s, -active, -off);
        ipasir_assume(s, active);
        CHECK(ipasir_solve(s) == 10 && ipasir_val(s, off) == -off && ipasir_val(s, on) == on);
        CLAUSE(s, -active);
    }
}

int main(void) {
    void (*const tests[])(void *) = {
        value_answers_for_the_literal,
        unseen_variables_are_false_and_stay_unseen,
        answers_last_until_the_next_solve,
        failed_ignores_the_sign,
        assumptions_may_repeat_clash_or_be_new,
        huge_and_nearly_equal_assumptions,
        the_empty_clause_is_final,
        clauses_may_repeat_or_clash,
        old_variables_return,
        activation_literals_retire,
    };
    signature_needs_no_solver();
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        void *solver = ipasir_init();
        tests[i](solver);
        ipasir_release(solver);
    }
    static void *volatile kept; /* Some clients never release. */
    CLAUSE(kept = ipasir_init(), 1);
    return 0;
}
