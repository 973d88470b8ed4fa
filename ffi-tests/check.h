/* What the C and C++ tests share. Include it first, since it asks for POSIX. */
#ifndef CHECK_H
#define CHECK_H

#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif

#include <ipasir.h>
#include <satcore.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* The two arguments for an array of literals. */
#define LITS(...) (int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

#define CLAUSE(solver, ...) add_by_literal(solver, LITS(__VA_ARGS__))

static inline void add_by_literal(void *solver, const int32_t *literals, size_t count) {
    for (size_t i = 0; i < count; i++) ipasir_add(solver, literals[i]);
    ipasir_add(solver, 0);
}

/* One pigeon more than holes: unsatisfiable, and out of reach at 14 holes. Unless `escape` is 0, making it
 * true satisfies the formula. */
static inline void add_pigeons(void *solver, int holes, int32_t escape) {
    for (int pigeon = 0; pigeon <= holes; pigeon++) {
        for (int hole = 1; hole <= holes; hole++) ipasir_add(solver, pigeon * holes + hole);
        if (escape) ipasir_add(solver, escape);
        ipasir_add(solver, 0);
        for (int other = 0; other < pigeon; other++)
            for (int hole = 1; hole <= holes; hole++) {
                int32_t apart[] = {-(pigeon * holes + hole), -(other * holes + hole)};
                add_by_literal(solver, apart, 2);
            }
    }
}

static inline void write_file(const char *name, const char *text) {
    FILE *file = fopen(name, "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static inline int error_mentions(void *solver, const char *words) {
    return strstr(satcore_last_error((satcore_solver *)solver), words) != NULL;
}

/* An error callback that counts in the int at `data`. */
static inline void count_error(void *data, int code, const char *message) {
    CHECK(code < 0 && *message);
    ++*(int *)data;
}

#endif
