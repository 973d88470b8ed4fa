/* IPAMIR: optima against brute force, stopping, and what it does with misuse. */
#include "check.h"

#include <ipamir.h>

enum { VARIABLES = 8 };

static int next_random(int below) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)(state >> 33) % below;
}

static int32_t random_literal(void) {
    int32_t variable = 1 + next_random(VARIABLES);
    return next_random(3) ? variable : -variable;
}

static int is_true(int assignment, int32_t lit) { return (assignment >> (abs(lit) - 1) & 1) == (lit > 0); }

/* The weight of a literal is at VARIABLES + lit. */
static uint64_t cost_of(int assignment, const uint64_t *weights) {
    uint64_t cost = 0;
    for (int32_t lit = -VARIABLES; lit <= VARIABLES; lit++)
        if (lit && is_true(assignment, lit)) cost += weights[VARIABLES + lit];
    return cost;
}

static void optima_agree_with_brute_force(void) {
    void *solver = ipamir_init();
    uint64_t weights[2 * VARIABLES + 1] = {0};
    bool excluded[1 << VARIABLES] = {false};
    for (int call = 0; call < 30; call++) {
        int32_t a = random_literal(), b = random_literal(), c = random_literal();
        int32_t soft = random_literal(), assumed = random_literal();
        ipamir_add_hard(solver, a), ipamir_add_hard(solver, b), ipamir_add_hard(solver, c);
        ipamir_add_hard(solver, 0);
        ipamir_add_soft_lit(solver, soft, weights[VARIABLES + soft] = next_random(10));
        ipamir_assume(solver, assumed);

        uint64_t least = UINT64_MAX;
        for (int each = 0; each < 1 << VARIABLES; each++) {
            excluded[each] |= !is_true(each, a) && !is_true(each, b) && !is_true(each, c);
            if (!excluded[each] && is_true(each, assumed) && cost_of(each, weights) < least)
                least = cost_of(each, weights);
        }
        CHECK(ipamir_solve(solver) == (least == UINT64_MAX ? 20 : 30));
        if (least == UINT64_MAX) continue;
        int model = 0;
        for (int32_t variable = 1; variable <= VARIABLES; variable++)
            model |= (ipamir_val_lit(solver, variable) == variable) << (variable - 1);
        CHECK(!excluded[model] && is_true(model, assumed));
        CHECK(cost_of(model, weights) == least && ipamir_val_obj(solver) == least);
    }
    ipamir_release(solver);
}

static int count_down(void *polls) { return --*(int *)polls < 0; }

static void a_stop_keeps_the_best_model(void) {
    void *solver = ipamir_init();
    add_pigeons(solver, 14, 1000);
    ipamir_add_soft_lit(solver, 1000, 7);
    int polls = 0;
    ipamir_set_terminate(solver, &polls, count_down);
    CHECK(ipamir_solve(solver) == 0 && ipamir_val_lit(solver, 1) == 0);

    ipamir_assume(solver, 1000);
    polls = 1000;
    CHECK(ipamir_solve(solver) == 30);
    polls = 20;
    CHECK(ipamir_solve(solver) == 10 && satcore_stop(solver) == SATCORE_STOP_TERMINATED);
    CHECK(ipamir_val_obj(solver) == 7 && ipamir_val_lit(solver, -1000) == 1000);

    ipamir_set_terminate(solver, NULL, NULL);
    ipamir_assume(solver, 1000);
    CHECK(ipamir_solve(solver) == 30 && satcore_stop(solver) == SATCORE_STOP_NONE);
    ipamir_release(solver);
}

static void weights_use_all_bits_and_never_wrap(void) {
    void *solver = ipamir_init();
    int errors = 0;
    satcore_set_error_callback(solver, &errors, count_error);
    CLAUSE(solver, 1);
    ipamir_add_soft_lit(solver, 1, UINT64_MAX);
    CHECK(ipamir_solve(solver) == 30);
    ipamir_add_soft_lit(solver, 1, UINT64_MAX - 1);
    CHECK(ipamir_val_obj(solver) == UINT64_MAX && errors == 0);
    ipamir_add_soft_lit(solver, 2, 2);
    CHECK(ipamir_solve(solver) == 40 && error_mentions(solver, "add up") && satcore_is_stuck(solver));
    ipamir_release(solver);
}

static void misuse_is_an_error(void) {
    void *solver = ipamir_init();
    int errors = 0;
    satcore_set_error_callback(solver, &errors, count_error);
    CHECK(ipamir_val_obj(solver) == 0 && errors == 1);
    ipamir_add_hard(solver, 1);
    CHECK(ipamir_solve(solver) == 40 && error_mentions(solver, "unfinished"));
    ipamir_add_hard(solver, 0);
    CHECK(satcore_set_cost(solver, 0, 1, -3) == SATCORE_OK && ipamir_solve(solver) == 30);
    CHECK(ipamir_val_obj(solver) == 0 && error_mentions(solver, "-3 does not fit"));
    ipamir_add_soft_lit(solver, 0, 1);
    CHECK(ipamir_solve(solver) == 40 && satcore_last_error_code(solver) == SATCORE_ERROR_INVALID_LITERAL);
    ipamir_release(solver);

    ipamir_add_soft_lit(NULL, 1, 1);
    CHECK(ipamir_val_obj(NULL) == 0 && ipamir_val_lit(NULL, 1) == 0);
    ipamir_release(NULL);
}

int main(void) {
    CHECK(strcmp(ipamir_signature(), "satcore") == 0);
    for (int round = 0; round < 20; round++) optima_agree_with_brute_force();
    a_stop_keeps_the_best_model();
    weights_use_all_bits_and_never_wrap();
    misuse_is_an_error();
    return 0;
}
