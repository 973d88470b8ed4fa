/* Why a configuration has no solution: a minimal core names the wishes and the rules that clash. */
#include <satcore.h>

enum { FAST = 1, SMALL, CHEAP, CACHE, FAN };
static const char *const wishes[] = {[FAST] = "fast", [SMALL] = "small", [CHEAP] = "cheap"};
static const struct {
    int32_t clause[2];
    const char *text;
} rules[] = {
    {{-FAST, CACHE}, "speed needs a cache"},
    {{-FAST, FAN}, "speed needs a fan"},
    {{-CHEAP, -CACHE}, "a cache is dear"},
};

int main(void) {
    satcore_solver *solver = satcore_new();
    satcore_track_clauses(solver, true);
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) satcore_add_clause(solver, rules[i].clause, 2);

    const int32_t wanted[] = {FAST, SMALL, CHEAP};
    if (satcore_minimal_core(solver, wanted, 3) != SATCORE_UNSAT) return 1;
    for (int i = 0; i < 3; i++)
        if (satcore_core_contains(solver, wanted[i]) == 1) printf("wish: %s\n", wishes[wanted[i]]);

    const uint64_t *numbers; /* Tracked clauses count from 1. */
    size_t count;
    satcore_core_clauses(solver, &numbers, &count);
    for (size_t i = 0; i < count; i++) printf("rule: %s\n", rules[numbers[i] - 1].text);

    satcore_release(solver);
    return 0;
}

/* Output:
wish: fast
wish: cheap
rule: speed needs a cache
rule: a cache is dear
*/
