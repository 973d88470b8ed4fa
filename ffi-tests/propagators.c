/* Each ability of a propagator, and each way to misuse one. */
#include "check.h"

enum { VARIABLES = 6 };

static satcore_solver *observing(void) {
    satcore_solver *solver = satcore_new();
    for (int32_t variable = 1; variable <= VARIABLES; variable++) CHECK(satcore_observe(solver, variable, true) == SATCORE_OK);
    return solver;
}

/* Follows the trail, decides true, and refuses every model. */
typedef struct {
    int32_t trail[VARIABLES];
    size_t size, level, starts[VARIABLES + 1];
    int models, first_model;
    bool seen[1 << VARIABLES];
} Counter;

static void assigned(void *data, int32_t literal) {
    Counter *counter = data;
    CHECK(counter->size < VARIABLES && abs(literal) <= VARIABLES);
    counter->trail[counter->size++] = literal;
}

static void new_level(void *data) {
    Counter *counter = data;
    CHECK(counter->level <= VARIABLES);
    counter->starts[counter->level++] = counter->size;
}

static void backtrack(void *data, size_t level) {
    Counter *counter = data;
    CHECK(level < counter->level);
    counter->size = counter->starts[counter->level = level];
}

static int32_t decide_true(void *data, satcore_context *context) {
    size_t level;
    CHECK(satcore_context_level(context, &level) == SATCORE_OK && level == ((Counter *)data)->level);
    for (int32_t variable = 1; variable <= VARIABLES; variable++)
        if (satcore_context_value(context, variable) == SATCORE_UNASSIGNED) return variable;
    return 0;
}

static bool count_model(void *data, satcore_context *context) {
    Counter *counter = data;
    int32_t blocking[VARIABLES];
    int model = 0;
    CHECK(counter->size == VARIABLES);
    for (int i = 0; i < VARIABLES; i++) {
        CHECK(satcore_context_value(context, counter->trail[i]) == SATCORE_TRUE);
        if (counter->trail[i] > 0) model |= 1 << (counter->trail[i] - 1);
        blocking[i] = -counter->trail[i];
    }
    CHECK(!counter->seen[model]);
    counter->seen[model] = true;
    if (counter->models++ == 0) counter->first_model = model;
    CHECK(satcore_context_add_clause(context, blocking, VARIABLES) == SATCORE_OK);
    return false;
}

static void refusing_counts_the_models(void) {
    satcore_solver *solver = observing();
    Counter counter = {0};
    satcore_propagator propagator = {sizeof propagator, &counter, assigned, new_level, backtrack, NULL, NULL, decide_true, count_model};
    CLAUSE(solver, 1, 2);
    satcore_observe(solver, 7, true);
    satcore_observe(solver, 7, false);
    CLAUSE(solver, 7);
    CHECK(satcore_solve_with(solver, NULL, 0, &propagator) == SATCORE_UNSAT);
    CHECK(counter.models == 48 && counter.first_model == 63);
    satcore_release(solver);
}

/* The theory is that 1 implies 2, and the clauses say that 1 and 2 clash. */
enum Act {
    HONEST, USE_HANDLE, IMPLY_ZERO, IMPLY_UNOBSERVED, CLAUSE_WITH_ZERO, NULL_CLAUSE, ASK_FRONTIER, DECLARE_EARLY,
    REASON_INVALID, REASON_NULL, REASON_WITHOUT_LITERAL, REASON_NOT_FALSE, NO_EXPLAIN, ACTS
};

typedef struct {
    satcore_solver *solver;
    enum Act act;
    int explained;
} Theory;

static void propagate(void *data, satcore_context *context) {
    Theory *theory = data;
    if (satcore_context_value(context, 1) != SATCORE_TRUE) return;
    switch (theory->act) {
    case IMPLY_ZERO: CHECK(satcore_context_imply(context, 0) == SATCORE_ERROR_INVALID_LITERAL); return;
    case IMPLY_UNOBSERVED: satcore_context_imply(context, 7); return;
    case CLAUSE_WITH_ZERO: CHECK(satcore_context_add_clause(context, LITS(-3, 0)) == SATCORE_ERROR_INVALID_LITERAL); return;
    case NULL_CLAUSE: CHECK(satcore_context_add_clause(context, NULL, 1) == SATCORE_ERROR_INVALID_ARGUMENT); return;
    case ASK_FRONTIER: CHECK(satcore_context_frontier(context, NULL, NULL) == SATCORE_ERROR_WRONG_STATE); return;
    case DECLARE_EARLY: CHECK(satcore_context_declare_satisfied(context) == SATCORE_ERROR_WRONG_STATE); return;
    case USE_HANDLE: CHECK(satcore_add_clause(theory->solver, LITS(-3)) == SATCORE_ERROR_BUSY); break;
    default: break;
    }
    CHECK(satcore_context_imply(context, 2) == SATCORE_OK);
}

static size_t explain(void *data, int32_t literal, const int32_t **reason) {
    static const int32_t reasons[ACTS][2] = {[HONEST] = {2, -1}, [USE_HANDLE] = {2, -1}, [REASON_INVALID] = {2, INT32_MIN},
                                             [REASON_WITHOUT_LITERAL] = {-1, -1}, [REASON_NOT_FALSE] = {2, -3}};
    Theory *theory = data;
    CHECK(literal == 2);
    theory->explained++;
    if (theory->act != REASON_NULL) *reason = reasons[theory->act];
    return 2;
}

static void theory_acts(enum Act act) {
    satcore_solver *solver = observing();
    Theory theory = {solver, act, 0};
    satcore_propagator propagator = {.size = sizeof propagator, .data = &theory, .propagate = propagate};
    propagator.explain = act == NO_EXPLAIN ? NULL : explain;
    if (act == HONEST) {
        CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_SAT);
        CHECK(satcore_model_value(solver, 2) == SATCORE_TRUE && theory.explained == 0);
    }
    CLAUSE(solver, -1, -2, 7);
    CLAUSE(solver, -1, -2, -7);
    int status = satcore_solve_with(solver, LITS(1), &propagator);
    if (act == HONEST || act == USE_HANDLE) {
        CHECK(status == SATCORE_UNSAT && satcore_core_contains(solver, 1) == 1 && theory.explained > 0);
    } else {
        CHECK(status == SATCORE_ERROR_CALLBACK && *satcore_last_error(solver));
        CHECK(satcore_model_value(solver, 1) == SATCORE_ERROR_WRONG_STATE);
        CHECK(satcore_core_contains(solver, 1) == SATCORE_ERROR_WRONG_STATE);
        CHECK(satcore_solve(solver, LITS(1, 3)) == SATCORE_SAT);
    }
    CHECK(satcore_solve(solver, LITS(3, -2)) == SATCORE_SAT);
    satcore_release(solver);
}

static int32_t declare(void *data, satcore_context *context) {
    (void)data;
    return satcore_context_declare_satisfied(context);
}

static int32_t decide_given(void *data, satcore_context *context) {
    (void)context;
    return *(int32_t *)data;
}

static bool refuse_without_cause(void *data, satcore_context *context) {
    (void)data, (void)context;
    return false;
}

static bool accept_after_a_bad_clause(void *data, satcore_context *context) {
    (void)data;
    return satcore_context_add_clause(context, LITS(INT32_MIN)) < 0;
}

static bool add_by_ipasir(void *solver, satcore_context *context) {
    (void)context;
    CLAUSE(solver, -1);
    return true;
}

static void decisions_and_verdicts(void) {
    satcore_solver *solver = observing();
    satcore_propagator propagator = {0};
    CHECK(satcore_solve_with(solver, NULL, 0, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_solve_with(solver, NULL, 0, &propagator) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_observe(solver, 0, true) == SATCORE_ERROR_INVALID_LITERAL);
    propagator.size = sizeof propagator;
    CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_SAT);

    propagator.decide = declare;
    CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_DECLARED);
    CHECK(satcore_stop(solver) == SATCORE_STOP_DECLARED && satcore_model_value(solver, 1) == SATCORE_ERROR_WRONG_STATE);
    int32_t decisions[] = {INT32_MIN, -1, 7};
    propagator.decide = decide_given;
    for (int i = 0; i < 3; i++) {
        propagator.data = &decisions[i];
        CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_ERROR_CALLBACK);
    }
    propagator.decide = NULL;
    propagator.accept_model = refuse_without_cause;
    CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_ERROR_CALLBACK && error_mentions(solver, "refused"));
    propagator.accept_model = accept_after_a_bad_clause;
    CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_ERROR_CALLBACK && error_mentions(solver, "not a literal"));
    CHECK(satcore_model_value(solver, 1) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_solve(solver, LITS(1)) == SATCORE_SAT);

    /* IPASIR cannot report the refusal, so the solver is stuck. */
    propagator.data = solver;
    propagator.accept_model = add_by_ipasir;
    CHECK(satcore_solve_with(solver, LITS(1), &propagator) == SATCORE_ERROR_BUSY && satcore_is_stuck(solver));
    satcore_release(solver);
}

int main(void) {
    refusing_counts_the_models();
    for (int act = 0; act < ACTS; act++) theory_acts(act);
    decisions_and_verdicts();
    return 0;
}
