/* The care sets of many cuts of one circuit, as logic synthesis needs them: which values can eight nearby signals take
 * together? Once by enumeration on nodes, and once by hand through IPASIR, at two sizes. The counts must agree.
 *
 *   cc -O2 -Iinclude benches/care_sets.c -Ltarget/release -lsatcore -Wl,-rpath,target/release -o target/care_sets */
#include <ipasir.h>
#include <satcore.h>
#include <stdlib.h>
#include <time.h>

enum { CUT = 8, WINDOW = 24, GATES_PER_INPUT = 8, GATES_PER_CUT = 10 };

/* Signals count from 1. Each is an input, or the AND or the XOR of two earlier ones with signs. */
typedef struct {
    int left, right;
    bool is_xor;
} Gate;

static uint64_t state;

static int below(int bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)((state >> 33) % (uint64_t)bound);
}

/* One of the signals just before `signal`, or now and then any earlier one. */
static int nearby(int signal) {
    int reach = below(16) ? WINDOW : signal - 1;
    return (below(2) ? 1 : -1) * (signal - 1 - below(reach));
}

static Gate *make_circuit(int size) {
    Gate *gates = calloc((size_t)size + 1, sizeof *gates);
    state = 1;
    for (int signal = WINDOW + 1; signal <= size; signal++) {
        if (!below(GATES_PER_INPUT)) continue;
        gates[signal].left = nearby(signal), gates[signal].right = nearby(signal), gates[signal].is_xor = !below(4);
    }
    return gates;
}

static void make_cut(int end, int32_t *cut) {
    for (int place = 0; place < CUT; place++) cut[place] = end - place * WINDOW / CUT;
}

static long by_enumeration(const Gate *gates, int size) {
    satcore_solver *solver = satcore_new();
    satcore_node *nodes = calloc((size_t)size + 1, sizeof *nodes);
    for (int signal = 1; signal <= size; signal++) {
        Gate gate = gates[signal];
        satcore_node left = nodes[abs(gate.left)] ^ (gate.left < 0), right = nodes[abs(gate.right)] ^ (gate.right < 0);
        if (gate.left) nodes[signal] = (gate.is_xor ? satcore_xor : satcore_and)(solver, left, right);
        else nodes[signal] = satcore_input(solver);
    }
    long total = 0;
    for (int end = WINDOW; end <= size; end += GATES_PER_CUT) {
        int32_t cut[CUT];
        uint64_t enumeration;
        const char *models;
        make_cut(end, cut);
        for (int place = 0; place < CUT; place++) satcore_literal(solver, nodes[cut[place]], &cut[place]);
        if (satcore_start_enumeration(solver, cut, CUT, NULL, 0, NULL, &enumeration) < 0) exit(1);
        if (satcore_count_models(solver, enumeration) != SATCORE_STOP_NONE) exit(1);
        satcore_tally(solver, enumeration, NULL, &models);
        total += atol(models);
        satcore_close_enumeration(solver, enumeration);
    }
    free(nodes), satcore_release(solver);
    return total;
}

static void add(void *solver, int first, int second, int third) {
    ipasir_add(solver, first), ipasir_add(solver, second);
    if (third) ipasir_add(solver, third);
    ipasir_add(solver, 0);
}

static long by_hand(const Gate *gates, int size) {
    void *solver = ipasir_init();
    long total = 0;
    for (int end = WINDOW, loaded = 0, active = size + 1; end <= size; end += GATES_PER_CUT, active++) {
        while (loaded < end) {
            int y = ++loaded, a = gates[y].left, b = gates[y].right;
            if (a && gates[y].is_xor)
                add(solver, -y, a, b), add(solver, -y, -a, -b), add(solver, y, -a, b), add(solver, y, a, -b);
            else if (a) add(solver, -y, a, 0), add(solver, -y, b, 0), add(solver, y, -a, -b);
        }
        int32_t cut[CUT];
        make_cut(end, cut);
        for (; ipasir_assume(solver, active), ipasir_solve(solver) == 10; total++) {
            for (int place = 0; place < CUT; place++) cut[place] = -ipasir_val(solver, cut[place]);
            for (int place = 0; place < CUT; place++) ipasir_add(solver, cut[place]);
            ipasir_add(solver, -active), ipasir_add(solver, 0);
        }
        ipasir_add(solver, -active), ipasir_add(solver, 0);
    }
    ipasir_release(solver);
    return total;
}

int main(void) {
    puts("   gates    models  enumeration  by hand");
    for (int size = 1000; size <= 10000; size *= 10) {
        Gate *gates = make_circuit(size);
        clock_t start = clock();
        long found = by_enumeration(gates, size);
        clock_t middle = clock();
        if (found != by_hand(gates, size)) return puts("the counts differ"), 1;
        double second = CLOCKS_PER_SEC;
        printf("%8d %9ld %10.3f s %6.3f s\n", size, found, (middle - start) / second, (clock() - middle) / second);
        free(gates);
    }
    return 0;
}
