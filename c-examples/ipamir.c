/* Related MaxSAT calls on one solver, each checked against a fresh solver.
 *
 * Masts along a road must reach every village, and some pairs of them interfere. From call to call a few
 * prices change, and a few masts are ordered or ruled out.
 * `ipamir 1000` makes 1,000 calls and prints both total times. Without a number it makes a few, untimed. */
#include <inttypes.h>
#include <ipamir.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MASTS = 400, VILLAGES = 500, CLASHES = 50, REACH = 4, CHANGES = 3, HIGHEST_PRICE = 20 };

static int32_t villages[VILLAGES][3], clashes[CLASHES][2], assumed[CHANGES];
static uint64_t prices[MASTS + 1];

static int32_t from_1_to(int32_t greatest) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return 1 + (int32_t)(state >> 33) % greatest;
}

static void generate(void) {
    for (int32_t mast = 1; mast <= MASTS; mast++) prices[mast] = from_1_to(HIGHEST_PRICE);
    for (int i = 0; i < VILLAGES; i++) {
        villages[i][0] = from_1_to(MASTS - 2 * REACH);
        for (int j = 1; j < 3; j++) villages[i][j] = villages[i][j - 1] + from_1_to(REACH);
    }
    for (int i = 0; i < CLASHES; i++) {
        clashes[i][0] = -from_1_to(MASTS - REACH);
        clashes[i][1] = clashes[i][0] - from_1_to(REACH);
    }
}

static void add_clause(void *solver, const int32_t *literals, int count) {
    for (int i = 0; i < count; i++) ipamir_add_hard(solver, literals[i]);
    ipamir_add_hard(solver, 0);
}

static void *load(void) {
    void *solver = ipamir_init();
    for (int i = 0; i < VILLAGES; i++) add_clause(solver, villages[i], 3);
    for (int i = 0; i < CLASHES; i++) add_clause(solver, clashes[i], 2);
    for (int32_t mast = 1; mast <= MASTS; mast++) ipamir_add_soft_lit(solver, mast, prices[mast]);
    return solver;
}

/* The least price under the assumptions, or UINT64_MAX if they cannot be met. */
static uint64_t optimum(void *solver) {
    for (int i = 0; i < CHANGES; i++) ipamir_assume(solver, assumed[i]);
    int status = ipamir_solve(solver);
    if (status != 30 && status != 20) exit(1);
    return status == 30 ? ipamir_val_obj(solver) : UINT64_MAX;
}

int main(int count, char **arguments) {
    int calls = count > 1 ? atoi(arguments[1]) : 10;
    generate();
    clock_t start = clock();
    void *kept = load();
    clock_t kept_time = clock() - start, fresh_time = 0;

    for (int call = 1; call <= calls; call++) {
        start = clock();
        for (int i = 0; i < CHANGES; i++) {
            int32_t repriced = from_1_to(MASTS), decided = from_1_to(MASTS);
            prices[repriced] = from_1_to(HIGHEST_PRICE);
            ipamir_add_soft_lit(kept, repriced, prices[repriced]);
            assumed[i] = from_1_to(2) == 1 ? decided : -decided;
        }
        uint64_t found = optimum(kept);
        kept_time += clock() - start;

        start = clock();
        void *fresh = load();
        uint64_t expected = optimum(fresh);
        ipamir_release(fresh);
        fresh_time += clock() - start;
        if (found != expected) {
            fprintf(stderr, "call %d: %" PRIu64 ", but a fresh solver finds %" PRIu64 "\n", call, found, expected);
            return 1;
        }
    }
    ipamir_release(kept);

    printf("%d calls gave the same optima as fresh solvers\n", calls);
    if (count > 1)
        printf("one solver: %.3f s, fresh solvers: %.3f s\n", (double)kept_time / CLOCKS_PER_SEC,
               (double)fresh_time / CLOCKS_PER_SEC);
    return 0;
}

/* Output:
10 calls gave the same optima as fresh solvers
*/
