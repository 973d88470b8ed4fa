/* The terminate and learn callbacks, and calls that come back in through them. */
#include "check.h"

static int polls, stop_at, learnt, longest;

static int terminate(void *data) {
    CHECK(data == NULL);
    return ++polls == stop_at;
}

static void learn(void *data, int32_t *clause) {
    int length = 0;
    CHECK(data == NULL);
    while (clause[length]) length++;
    if (length > longest) longest = length;
    learnt++;
}

static void a_stop_is_not_remembered(void) {
    void *s = ipasir_init();
    add_pigeons(s, 14, 1000);
    ipasir_set_terminate(s, NULL, terminate);
    stop_at = 20;
    ipasir_assume(s, -1000);
    CHECK(ipasir_solve(s) == 0 && polls == 20 && satcore_stop(s) == SATCORE_STOP_TERMINATED);
    CHECK(ipasir_failed(s, -1000) == 0);

    uint64_t propagations;
    CHECK(satcore_statistic(s, "propagations", &propagations) == SATCORE_OK);
    CHECK(propagations > 5 * (uint64_t)polls); /* A callback that reads the clock must not dominate. */

    ipasir_assume(s, 1000);
    CHECK(ipasir_solve(s) == 10);
    ipasir_set_terminate(s, NULL, NULL);
    polls = 0;
    ipasir_assume(s, 1000);
    CHECK(ipasir_solve(s) == 10 && polls == 0);
    ipasir_release(s);
}

static int learnt_with(int max_length, int detach) {
    void *s = ipasir_init();
    learnt = longest = 0;
    ipasir_set_learn(s, NULL, max_length, learn);
    if (detach) ipasir_set_learn(s, NULL, 0, NULL);
    add_pigeons(s, 6, 0);
    CHECK(ipasir_solve(s) == 20);
    ipasir_release(s);
    return learnt;
}

static void learnt_clauses_respect_the_length(void) {
    CHECK(learnt_with(INT32_MAX, 0) > 0 && longest > 4);
    CHECK(learnt_with(4, 0) > 0 && longest <= 4);
    CHECK(learnt_with(0, 0) == 0 && learnt_with(-1, 0) == 0 && learnt_with(100, 1) == 0);
}

static int meddle(void *s) {
    CHECK(satcore_add_clause(s, LITS(-1)) == SATCORE_ERROR_BUSY && error_mentions(s, "callback"));
    CHECK(satcore_solve(s, NULL, 0) == SATCORE_ERROR_BUSY && satcore_try_clone(s) == NULL);
    CHECK(ipasir_val(s, 1) == 0 && ipasir_failed(s, 1) == 0);
    ipasir_set_terminate(s, NULL, NULL);
    ipasir_release(s);
    polls++;
    return 0;
}

static int lose_input(void *s) {
    ipasir_add(s, -1);
    return 0;
}

static void release_on_error(void *s, int code, const char *message) {
    CHECK(code < 0 && *message);
    ipasir_release(s);
    polls++;
}

static void reentry_is_refused(void) {
    void *s = ipasir_init();
    CLAUSE(s, 1);
    polls = 0;
    ipasir_set_terminate(s, s, meddle);
    CHECK(ipasir_solve(s) == 10 && polls > 0 && ipasir_val(s, 1) == 1);

    polls = 0;
    satcore_set_error_callback(s, s, release_on_error);
    CHECK(ipasir_val(s, 0) == 0 && polls == 1 && ipasir_val(s, 1) == 1);

    ipasir_set_terminate(s, s, lose_input);
    CHECK(ipasir_solve(s) == 0 && satcore_is_stuck(s) && satcore_last_error_code(s) == SATCORE_ERROR_BUSY);
    ipasir_release(s);
}

int main(void) {
    a_stop_is_not_remembered();
    learnt_clauses_respect_the_length();
    reentry_is_refused();
    return 0;
}
