/* Running out of memory is an error, after which the solver can be released and the process goes on. */
#include "check.h"

#include <sys/resource.h>
#include <unistd.h>

static void allow_megabytes_more(unsigned long megabytes) {
    unsigned long pages;
    struct rlimit limit;
    FILE *usage = fopen("/proc/self/statm", "r");
    CHECK(usage && fscanf(usage, "%lu", &pages) == 1 && !fclose(usage) && !getrlimit(RLIMIT_AS, &limit));
    limit.rlim_cur = pages * sysconf(_SC_PAGESIZE) + (megabytes << 20);
    CHECK(!setrlimit(RLIMIT_AS, &limit));
}

static void add_clause(void *s, int32_t i) { CLAUSE(s, i, -(i + 1), i + 2); }

static void exhaust(void (*grow)(void *, int32_t)) {
    int errors = 0;
    void *s = ipasir_init();
    satcore_set_error_callback(s, &errors, count_error);
    for (int32_t i = 1; !errors; i++) grow(s, i);
    CHECK(ipasir_solve(s) == 0 && satcore_solve(s, NULL, 0) == SATCORE_ERROR_OUT_OF_MEMORY);
    CHECK(satcore_is_stuck(s) && error_mentions(s, "out of memory"));
    ipasir_release(s);
}

static void a_failed_clone_spares_the_original(void) {
    void *s = ipasir_init(), *copies[100];
    int count = 0;
    for (int32_t i = 1; i < 10000; i++) add_clause(s, i);
    while ((copies[count] = satcore_try_clone(s))) CHECK(++count < 100);
    CHECK(satcore_last_error_code(s) == SATCORE_ERROR_OUT_OF_MEMORY);
    while (count) ipasir_release(copies[--count]);
    CHECK(ipasir_solve(s) == 10);
    ipasir_release(s);
}

int main(void) {
    allow_megabytes_more(16);
    exhaust(add_clause);
    exhaust(ipasir_add);
    exhaust(ipasir_assume);
    a_failed_clone_spares_the_original();
    return 0;
}
