/* Misuse gives a documented result, and leaves the solver stuck only if it lost input. */
#include "check.h"

#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static int errors;

static void *new_counting_solver(void) {
    void *s = ipasir_init();
    errors = 0;
    CHECK(satcore_set_error_callback(s, &errors, count_error) == SATCORE_OK);
    return s;
}

static void null_handle(void) {
    ipasir_add(NULL, 1);
    ipasir_add(NULL, 0);
    ipasir_assume(NULL, 1);
    ipasir_set_terminate(NULL, NULL, NULL);
    ipasir_set_learn(NULL, NULL, 0, NULL);
    ipasir_release(NULL);
    CHECK(ipasir_val(NULL, 1) == 0 && ipasir_failed(NULL, 1) == 0 && satcore_try_clone(NULL) == NULL);
    CHECK(satcore_solve(NULL, NULL, 0) == SATCORE_ERROR_NULL_HANDLE);
    CHECK(satcore_interrupt(NULL) == SATCORE_ERROR_NULL_HANDLE && error_mentions(NULL, "null"));
}

static void invalid_literals_in_input_stick(void) {
    for (int way = 0; way < 5; way++) {
        void *s = new_counting_solver();
        if (way == 0) CLAUSE(s, 1, INT32_MIN);
        if (way == 1) ipasir_assume(s, INT32_MIN);
        if (way == 2) ipasir_assume(s, 0);
        if (way == 3) CHECK(satcore_add_clause(s, LITS(1, 0)) == SATCORE_ERROR_INVALID_LITERAL);
        if (way == 4) CHECK(satcore_add_temporary_clause(s, LITS(INT32_MIN)) == SATCORE_ERROR_INVALID_LITERAL);
        CHECK(errors > 0 && satcore_is_stuck(s) && ipasir_solve(s) == 0 && ipasir_val(s, 1) == 0);
        CHECK(satcore_solve(s, NULL, 0) == SATCORE_ERROR_INVALID_LITERAL && error_mentions(s, "not a literal"));
        ipasir_release(s);
    }
}

static void bad_queries_do_not_stick(void) {
    void *s = new_counting_solver();
    CHECK(!*satcore_last_error(s) && satcore_last_error_code(s) == SATCORE_OK);
    CLAUSE(s, 1);
    CHECK(satcore_solve(s, LITS(-1)) == SATCORE_UNSAT);
    CHECK(ipasir_val(s, 1) == 0 && errors == 1 && error_mentions(s, "no model"));
    CHECK(satcore_block_model(s) == SATCORE_ERROR_WRONG_STATE && ipasir_failed(s, INT32_MIN) == 0);
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, INT32_MIN) == 0 && ipasir_val(s, 0) == 0);
    CHECK(satcore_core_assumptions(s, NULL, NULL) == SATCORE_ERROR_WRONG_STATE);
    CHECK(satcore_solve(s, LITS(0)) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(satcore_add_clause(s, NULL, 2) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_add_clause(s, (int32_t[]){1}, (size_t)-1) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_drop_group(s, 0) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_add_group_clause(s, 99, LITS(-1)) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_limits(s, 0, 0, NAN) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_option(s, NULL, "1") == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_set_option(s, "phase", "7") == SATCORE_ERROR_INVALID_OPTION && error_mentions(s, "phase"));

    char long_name[2001] = "";
    for (int i = 0; i < 1000; i++) strcat(long_name, "\xc3\xa9");
    CHECK(satcore_statistic(s, long_name + 1, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_option(s, long_name, NULL) == SATCORE_ERROR_INVALID_OPTION);
    const char *message = satcore_last_error(s);
    CHECK(strlen(message) < 512 && message[strlen(message) - 1] == '\xa9'); /* Cut between characters. */

    CHECK(!satcore_is_stuck(s) && ipasir_solve(s) == 10 && ipasir_val(s, 1) == 1);
    ipasir_release(s);
}

static void an_unfinished_clause_can_be_finished(void) {
    void *s = new_counting_solver();
    ipasir_add(s, 1);
    ipasir_assume(s, -1);
    CHECK(ipasir_solve(s) == 0 && errors == 1 && error_mentions(s, "unfinished"));
    ipasir_add(s, 0);
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, 1) == 1);
    ipasir_release(s);
}

static void solve_null(void) { CHECK(ipasir_solve(NULL) == 0); }

static void solve_stuck_twice(void) {
    void *s = ipasir_init();
    CLAUSE(s, INT32_MIN);
    CHECK(ipasir_solve(s) == 0 && ipasir_solve(s) == 0);
    ipasir_release(s);
}

static void solve_with_bad_environment(void) {
    setenv("SATCORE_SEED", "many", 1);
    void *s = ipasir_init();
    CHECK(ipasir_solve(s) == 0);
    ipasir_release(s);
}

static void solve_stuck_and_abort(void) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setenv("SATCORE_ON_ERROR", "abort", 1);
    solve_stuck_twice();
}

/* Runs `work` in a child, which must write one line with `words` to standard error. Returns its status. */
static int complains_once(void (*work)(void), const char *words) {
    char text[1000] = "";
    int status;
    FILE *log = tmpfile();
    pid_t child = fork();
    CHECK(log && child >= 0);
    if (!child) {
        dup2(fileno(log), STDERR_FILENO);
        work();
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child);
    rewind(log);
    CHECK(fgets(text, sizeof text, log) && strstr(text, words) && fgetc(log) == EOF);
    fclose(log);
    return status;
}

int main(void) {
    null_handle();
    invalid_literals_in_input_stick();
    bad_queries_do_not_stick();
    an_unfinished_clause_can_be_finished();
    CHECK(complains_once(solve_null, "null") == 0);
    CHECK(complains_once(solve_stuck_twice, "-2147483648") == 0);
    CHECK(complains_once(solve_with_bad_environment, "SATCORE_SEED") == 0);
    int status = complains_once(solve_stuck_and_abort, "-2147483648");
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    return 0;
}
