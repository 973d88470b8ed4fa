/* The three ways to receive a proof. */
#include "check.h"

enum { MAX_CLAUSES = 5000, MAX_VARIABLE = 20 };

/* A checker of hinted steps. */
static int64_t clauses[MAX_CLAUSES][MAX_VARIABLE + 1];
static int refuted, flushes, finishes;

static int check_step(void *data, const satcore_proof_step *step) {
    CHECK(data == clauses && step->id < MAX_CLAUSES && step->literal_count <= MAX_VARIABLE);
    if (step->kind == SATCORE_STEP_DERIVED) {
        char storage[2 * MAX_VARIABLE + 1] = {0}, *is_false = storage + MAX_VARIABLE;
        int64_t unit = 1;
        for (size_t i = 0; i < step->literal_count; i++) is_false[step->literals[i]] = 1;
        for (size_t i = 0; unit && i < step->hint_count; i++) {
            unit = 0;
            CHECK(step->hints[i] < step->id && clauses[step->hints[i]][0]);
            for (int64_t *literal = clauses[step->hints[i]]; *literal; literal++)
                if (!is_false[*literal]) CHECK(!unit), unit = *literal;
            is_false[-unit] = 1;
        }
        CHECK(!unit);
        refuted |= step->literal_count == 0;
    }
    if (step->kind == SATCORE_STEP_DELETED) clauses[step->id][0] = 0;
    else memcpy(clauses[step->id], step->literals, step->literal_count * sizeof(int64_t));
    return 0;
}

static int count_flush(void *data) { return flushes++, data != clauses; }
static int count_finish(void *data) { return finishes++, data != clauses; }
static int fail_step(void *data, const satcore_proof_step *step) { return (void)data, (void)step, 7; }

static void callbacks_get_a_valid_proof(void) {
    satcore_proof_sink sink = {sizeof sink, clauses, true, check_step, count_flush, count_finish};
    void *s = ipasir_init();
    CHECK(satcore_start_proof(s, &sink) == SATCORE_OK);
    add_pigeons(s, 4, 0);
    CHECK(ipasir_solve(s) == 20 && refuted && flushes == 1 && finishes == 0);
    ipasir_release(s);
    CHECK(finishes == 1);
}

static void a_table_counts_up_to_its_size(void) {
    satcore_proof_sink sink = {0, clauses, false, fail_step, count_flush, count_finish};
    void *s = ipasir_init();
    flushes = finishes = 0;
    CHECK(satcore_start_proof(s, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_start_proof(s, &sink) == SATCORE_ERROR_INVALID_ARGUMENT);
    sink.size = offsetof(satcore_proof_sink, flush);
    CHECK(satcore_start_proof(s, &sink) == SATCORE_OK);
    satcore_add_clause(s, LITS(1));
    CHECK(satcore_solve(s, NULL, 0) == SATCORE_ERROR_IO);
    CHECK(satcore_finish_proof(s) == SATCORE_ERROR_IO && error_mentions(s, "returned 7"));
    CHECK(satcore_solve(s, NULL, 0) == SATCORE_SAT && flushes + finishes == 0);
    ipasir_release(s);
}

static size_t read_and_close(FILE *file, char *bytes, size_t capacity) {
    CHECK(file);
    rewind(file);
    size_t size = fread(bytes, 1, capacity, file);
    CHECK(size < capacity && !fclose(file));
    return size;
}

static void path_and_stream_agree(int format, const char *mark) {
    static char by_path[100000], by_stream[100000];
    void *a = ipasir_init(), *b = ipasir_init();
    FILE *stream = tmpfile();
    CHECK(!satcore_start_proof_path(a, "proof", format) && !satcore_start_proof_file(b, stream, format));
    add_pigeons(a, 4, 0);
    add_pigeons(b, 4, 0);
    CHECK(ipasir_solve(a) == 20 && ipasir_solve(b) == 20 && satcore_finish_proof(b) == SATCORE_OK);
    ipasir_release(a);
    CHECK(satcore_start_proof_path(b, "proof", format) == SATCORE_ERROR_WRONG_STATE); /* Spares the file. */
    size_t size = read_and_close(fopen("proof", "rb"), by_path, sizeof by_path);
    CHECK(size > 0 && size == read_and_close(stream, by_stream, sizeof by_stream));
    CHECK(!memcmp(by_path, by_stream, size) && strchr(mark, by_path[0]));
    ipasir_release(b);
}

static void failures_to_write_are_reported(void) {
    void *s = ipasir_init();
    CHECK(satcore_start_proof_path(s, "no/folder", SATCORE_PROOF_DRAT) == SATCORE_ERROR_IO);
    CHECK(error_mentions(s, "no/folder"));
    CHECK(satcore_start_proof_path(s, "proof", 99) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_start_proof_file(s, NULL, SATCORE_PROOF_DRAT) == SATCORE_ERROR_INVALID_ARGUMENT);
    FILE *read_only = fopen("proof", "r");
    CHECK(satcore_start_proof_file(s, read_only, SATCORE_PROOF_DRAT) == SATCORE_OK);
    add_pigeons(s, 4, 0);
    satcore_solve(s, NULL, 0);
    CHECK(satcore_finish_proof(s) == SATCORE_ERROR_IO && !fclose(read_only));
    CHECK(satcore_start_proof_path(s, "late", SATCORE_PROOF_DRAT) < 0 && !fopen("late", "r"));
    ipasir_release(s);
}

int main(void) {
    callbacks_get_a_valid_proof();
    a_table_counts_up_to_its_size();
    path_and_stream_agree(SATCORE_PROOF_LRAT, "123456789");
    path_and_stream_agree(SATCORE_PROOF_DRAT, "-123456789d");
    path_and_stream_agree(SATCORE_PROOF_BINARY_DRAT, "ad");
    failures_to_write_are_reported();
    return 0;
}
