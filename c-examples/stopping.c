/* Three ways to stop a hard search, and a look at what it learns. */
#include <satcore.h>
#include <string.h>

enum { HOLES = 14 };

static int enough_conflicts(void *limit, const uint64_t *statistics, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!strcmp(satcore_statistic_name(i), "conflicts")) return statistics[i] >= *(uint64_t *)limit;
    return 0;
}

static void count_clause(void *count, int32_t *clause) { *(int *)count += clause[0] != 0; }

int main(void) {
    satcore_solver *solver = satcore_new();
    for (int pigeon = 0; pigeon <= HOLES; pigeon++) {
        int32_t somewhere[HOLES];
        for (int hole = 0; hole < HOLES; hole++) {
            somewhere[hole] = 1 + pigeon * HOLES + hole;
            for (int32_t other = 1 + hole; other < somewhere[hole]; other += HOLES)
                satcore_add_clause(solver, (int32_t[]){-other, -somewhere[hole]}, 2);
        }
        satcore_add_clause(solver, somewhere, HOLES);
    }

    int learnt = 0;
    satcore_set_learn(solver, &learnt, 1000, count_clause);
    satcore_set_limits(solver, 100, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT);
    satcore_solve(solver, NULL, 0);
    if (satcore_stop(solver) == SATCORE_STOP_CONFLICT_LIMIT && learnt) puts("limit reached, clauses learnt");
    satcore_set_limits(solver, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT);

    uint64_t limit = 500;
    satcore_set_terminate(solver, &limit, enough_conflicts);
    satcore_solve(solver, NULL, 0);
    if (satcore_stop(solver) == SATCORE_STOP_TERMINATED) puts("terminated");
    satcore_clear_terminate(solver);

    satcore_interrupt(solver); /* Usually from another thread, or a signal handler. */
    satcore_solve(solver, NULL, 0);
    if (satcore_stop(solver) == SATCORE_STOP_INTERRUPTED) puts("interrupted");

    satcore_release(solver);
    return 0;
}

/* Output:
limit reached, clauses learnt
terminated
interrupted
*/
