/* CaDiCaL's C API on top of satcore, header-only, for C99 and C++. docs/library/compatibility.md says what differs.
 * The API cannot report an error, so one is printed and aborts the program, as in CaDiCaL.
 * It calls no ipasir_* function, since the program may hold another IPASIR solver. */

#ifndef SATCORE_COMPAT_CCADICAL_H
#define SATCORE_COMPAT_CCADICAL_H

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "../satcore.h"

/* An array that grows on demand. Entries that were never written are 0. */
typedef struct {
    int32_t *items;
    size_t capacity;
} satcore_cadical_array;

/* Literals that arrive one at a time. */
typedef struct {
    satcore_cadical_array array;
    size_t length;
} satcore_cadical_list;

typedef struct CCaDiCaL {
    satcore_solver *solver;
    int variables;
    /* The clause waits here until its 0 arrives; the assumptions and the constraint wait until the next solve.
     * A later constraint replaces an earlier one. */
    satcore_cadical_list clause, assumptions, constraint;
    bool constraint_closed;
    /* Indexed by variable: how often it is frozen, and its preferred literal or 0. */
    satcore_cadical_array freezes, phases;
    /* The limits of the next solve; negative if there is none. */
    int conflict_limit, decision_limit, tick_limit;
    /* satcore has no limit on decisions, so the terminate callback stops the search when the statistic with the
     * index decision_statistic reaches last_decision. */
    uint64_t last_decision;
    size_t decision_statistic;
    void *terminate_state;
    int (*terminate)(void *state);
    bool binary, lrat;
} CCaDiCaL;

static inline void satcore_cadical_fail(const char *message) {
    fprintf(stderr, "satcore: fatal error: %s\n", message);
    abort();
}

static inline int satcore_cadical_check(CCaDiCaL *self, int result) {
    if (result < 0) satcore_cadical_fail(satcore_last_error(self->solver));
    return result;
}

static inline int32_t *satcore_cadical_entry(satcore_cadical_array *array, size_t index) {
    if (index >= array->capacity) {
        size_t capacity = index + index / 2 + 8;
        int32_t *items = (int32_t *)calloc(capacity, sizeof *items);
        if (!items) satcore_cadical_fail("out of memory");
        if (array->items) memcpy(items, array->items, array->capacity * sizeof *items);
        free(array->items);
        array->items = items;
        array->capacity = capacity;
    }
    return &array->items[index];
}

static inline size_t satcore_cadical_variable(int literal) {
    if (literal == 0 || literal == INT_MIN) satcore_cadical_fail("0 and INT_MIN are no literals");
    return (size_t)abs(literal);
}

/* Counts the literal's variable as in use, and returns the variable. */
static inline size_t satcore_cadical_use(CCaDiCaL *self, int literal) {
    size_t variable = satcore_cadical_variable(literal);
    if ((int)variable > self->variables) self->variables = (int)variable;
    return variable;
}

static inline void satcore_cadical_push(CCaDiCaL *self, satcore_cadical_list *list, int literal) {
    satcore_cadical_use(self, literal);
    *satcore_cadical_entry(&list->array, list->length++) = literal;
}

static inline uint64_t satcore_cadical_statistic(CCaDiCaL *self, const char *name) {
    uint64_t value = 0;
    satcore_cadical_check(self, satcore_statistic(self->solver, name, &value));
    return value;
}

static inline int satcore_cadical_poll(void *data, const uint64_t *statistics, size_t count) {
    CCaDiCaL *self = (CCaDiCaL *)data;
    (void)count;
    return statistics[self->decision_statistic] >= self->last_decision ||
           (self->terminate && self->terminate(self->terminate_state));
}

/* The option that does the job of one of CaDiCaL's switches, or NULL. */
static inline const char *satcore_cadical_switch(const char *name) {
    static const char *const pairs[][2] = {
        {"congruence", "congruence_effort"}, {"decompose", "substitute_effort"}, {"elim", "eliminate_effort"},
        {"inprocessing", "simplify_interval"}, {"probe", "probe_effort"}, {"sweep", "sat_sweep_effort"},
        {"vivify", "vivify_effort"}, {"walk", "walk_effort"},
    };
    for (size_t index = 0; index < sizeof pairs / sizeof *pairs; index++)
        if (!strcmp(name, pairs[index][0])) return pairs[index][1];
    return NULL;
}

static inline const char *ccadical_signature(void) { return "satcore"; }

static inline CCaDiCaL *ccadical_init(void) {
    CCaDiCaL *self = (CCaDiCaL *)calloc(1, sizeof *self);
    if (!self || !(self->solver = satcore_new())) satcore_cadical_fail("out of memory");
    self->conflict_limit = self->decision_limit = self->tick_limit = -1;
    self->last_decision = UINT64_MAX;
    self->binary = true;
    while (strcmp(satcore_statistic_name(self->decision_statistic), "decisions")) self->decision_statistic++;
    satcore_cadical_check(self, satcore_set_terminate(self->solver, self, satcore_cadical_poll));
    return self;
}

static inline void ccadical_release(CCaDiCaL *self) {
    if (!self) return;
    satcore_release(self->solver);
    free(self->clause.array.items);
    free(self->assumptions.array.items);
    free(self->constraint.array.items);
    free(self->freezes.items);
    free(self->phases.items);
    free(self);
}

static inline void ccadical_add(CCaDiCaL *self, int literal) {
    if (literal) {
        satcore_cadical_push(self, &self->clause, literal);
    } else {
        satcore_cadical_check(self, satcore_add_clause(self->solver, self->clause.array.items, self->clause.length));
        self->clause.length = 0;
    }
}

static inline void ccadical_assume(CCaDiCaL *self, int literal) {
    satcore_cadical_push(self, &self->assumptions, literal);
}

static inline void ccadical_constrain(CCaDiCaL *self, int literal) {
    if (self->constraint_closed) self->constraint.length = 0;
    self->constraint_closed = literal == 0;
    if (literal) satcore_cadical_push(self, &self->constraint, literal);
}

static inline int ccadical_solve(CCaDiCaL *self) {
    satcore_solver *solver = self->solver;
    satcore_cadical_list *assumptions = &self->assumptions, *constraint = &self->constraint;
    if (self->clause.length) satcore_cadical_fail("a clause lacks its final 0");
    if (self->constraint_closed)
        satcore_cadical_check(self, satcore_add_temporary_clause(solver, constraint->array.items, constraint->length));
    else if (constraint->length)
        satcore_cadical_fail("the constraint lacks its final 0");
    /* satcore's phase hints last for one call, so they are given again each time. */
    for (size_t variable = 1; variable < self->phases.capacity; variable++)
        if (self->phases.items[variable])
            satcore_cadical_check(self, satcore_set_phase(solver, self->phases.items[variable]));
    if (self->decision_limit >= 0)
        self->last_decision = satcore_cadical_statistic(self, "decisions") + (uint64_t)self->decision_limit;
    satcore_cadical_check(self, satcore_set_limits(solver, self->conflict_limit, self->tick_limit, SATCORE_NO_LIMIT));

    int status = satcore_cadical_check(self, satcore_solve(solver, assumptions->array.items, assumptions->length));
    self->constraint_closed = false;
    assumptions->length = constraint->length = 0;
    self->conflict_limit = self->decision_limit = self->tick_limit = -1;
    self->last_decision = UINT64_MAX;
    return status;
}

/* Like a solve, it drops the assumptions, the constraint and the limits, and may find the answer. */
static inline int ccadical_simplify(CCaDiCaL *self) {
    satcore_cadical_check(self, satcore_set_limits(self->solver, SATCORE_NO_LIMIT, self->tick_limit, SATCORE_NO_LIMIT));
    satcore_cadical_check(self, satcore_simplify(self->solver));
    self->conflict_limit = 0;
    return ccadical_solve(self);
}

static inline int ccadical_val(CCaDiCaL *self, int literal) {
    return satcore_cadical_check(self, satcore_model_value(self->solver, literal)) == SATCORE_TRUE ? literal : -literal;
}

static inline int ccadical_failed(CCaDiCaL *self, int literal) {
    return satcore_cadical_check(self, satcore_core_contains(self->solver, literal));
}

static inline int ccadical_constraint_failed(CCaDiCaL *self) {
    return satcore_cadical_check(self, satcore_core_uses_temporary_clauses(self->solver));
}

static inline int ccadical_fixed(CCaDiCaL *self, int literal) {
    int value = satcore_cadical_check(self, satcore_fixed(self->solver, literal));
    return (value == SATCORE_TRUE) - (value == SATCORE_FALSE);
}

static inline void ccadical_set_terminate(CCaDiCaL *self, void *state, int (*terminate)(void *state)) {
    self->terminate_state = state;
    self->terminate = terminate;
}

static inline void ccadical_set_learn(CCaDiCaL *self, void *state, int max_length,
                                      void (*learn)(void *state, int *clause)) {
    satcore_cadical_check(self, satcore_set_learn(self->solver, state, max_length < 0 ? 0 : (size_t)max_length, learn));
}

static inline void ccadical_terminate(CCaDiCaL *self) { satcore_interrupt(self->solver); }

static inline void ccadical_limit(CCaDiCaL *self, const char *name, int limit) {
    if (!strcmp(name, "conflicts")) self->conflict_limit = limit;
    if (!strcmp(name, "decisions")) self->decision_limit = limit;
    if (!strcmp(name, "ticks")) self->tick_limit = limit;
}

/* As in CaDiCaL, an unknown name is ignored and a value is clamped to its range. */
static inline void ccadical_set_option(CCaDiCaL *self, const char *name, int value) {
    const char *switched = satcore_cadical_switch(name), *ours;
    if (!strcmp(name, "binary")) self->binary = value > 0;
    if (!strcmp(name, "lrat")) self->lrat = value > 0;
    for (size_t index = 0; (ours = satcore_option_name(index)); index++) {
        if (strcmp(ours, switched ? switched : name)) continue;
        uint64_t usual, minimum, maximum;
        char digits[24];
        satcore_option_info(index, &usual, &minimum, &maximum, NULL);
        uint64_t number = value <= 0 ? 0 : switched ? usual : (uint64_t)value;
        number = number < minimum ? minimum : number > maximum ? maximum : number;
        snprintf(digits, sizeof digits, "%llu", (unsigned long long)number);
        satcore_cadical_check(self, satcore_set_option(self->solver, ours, digits));
    }
}

static inline int ccadical_get_option(CCaDiCaL *self, const char *name) {
    const char *switched = satcore_cadical_switch(name);
    uint64_t value = 0;
    if (!strcmp(name, "binary")) return self->binary;
    if (!strcmp(name, "lrat")) return self->lrat;
    if (satcore_option(self->solver, switched ? switched : name, &value) < 0) return 0;
    return switched ? value != 0 : value > INT_MAX ? INT_MAX : (int)value;
}

static inline void ccadical_print_statistics(CCaDiCaL *self) {
    const char *name;
    for (size_t index = 0; (name = satcore_statistic_name(index)); index++)
        printf("c %-26s %llu\n", name, (unsigned long long)satcore_cadical_statistic(self, name));
}

static inline int64_t ccadical_active(CCaDiCaL *self) {
    size_t fixed = 0;
    satcore_cadical_check(self, satcore_fixed_literals(self->solver, NULL, &fixed));
    int64_t active = self->variables - (int64_t)(fixed + satcore_cadical_statistic(self, "eliminated_variables"));
    return active < 0 ? 0 : active;
}

static inline int64_t ccadical_irredundant(CCaDiCaL *self) {
    return (int64_t)satcore_cadical_statistic(self, "clauses");
}

static inline int ccadical_vars(CCaDiCaL *self) { return self->variables; }

static inline int ccadical_declare_more_variables(CCaDiCaL *self, int count) {
    if (count < 0 || count > INT_MAX - self->variables) satcore_cadical_fail("cannot declare that many variables");
    return self->variables += count;
}

static inline int ccadical_declare_one_more_variable(CCaDiCaL *self) {
    return ccadical_declare_more_variables(self, 1);
}

/* Freezes are only counted: satcore brings an eliminated variable back when it is used. */
static inline void ccadical_freeze(CCaDiCaL *self, int literal) {
    int32_t *count = satcore_cadical_entry(&self->freezes, satcore_cadical_use(self, literal));
    if (*count < INT32_MAX) ++*count;
}

static inline int ccadical_frozen(CCaDiCaL *self, int literal) {
    size_t variable = satcore_cadical_variable(literal);
    return variable < self->freezes.capacity && self->freezes.items[variable] > 0;
}

static inline void ccadical_melt(CCaDiCaL *self, int literal) {
    if (ccadical_frozen(self, literal)) self->freezes.items[abs(literal)]--;
}

static inline void ccadical_phase(CCaDiCaL *self, int literal) {
    *satcore_cadical_entry(&self->phases, satcore_cadical_use(self, literal)) = literal;
}

static inline void ccadical_unphase(CCaDiCaL *self, int literal) {
    size_t variable = satcore_cadical_variable(literal);
    if (variable < self->phases.capacity) self->phases.items[variable] = 0;
}

/* `name` only labels the file in CaDiCaL's messages. */
static inline int ccadical_trace_proof(CCaDiCaL *self, FILE *file, const char *name) {
    int format = self->lrat ? SATCORE_PROOF_LRAT : self->binary ? SATCORE_PROOF_BINARY_DRAT : SATCORE_PROOF_DRAT;
    (void)name;
    return satcore_start_proof_file(self->solver, file, format) == SATCORE_OK;
}

static inline void ccadical_close_proof(CCaDiCaL *self) {
    satcore_cadical_check(self, satcore_finish_proof(self->solver));
}

/* Nothing is left to do: each solve writes its last clause and flushes the proof. */
static inline void ccadical_conclude(CCaDiCaL *self) { (void)self; }

/* Older names. */
#define ccadical_deref ccadical_val
#define ccadical_reset ccadical_release
#define ccadical_sat ccadical_solve

#endif
