/* Many solvers, solvers that change threads, and interrupts from another thread or a signal handler. */
#include "check.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

static void many_solvers_share_nothing(void) {
    enum { COUNT = 2000 };
    static void *solvers[COUNT];
    for (int i = 0; i < COUNT; i++) CLAUSE(solvers[i] = ipasir_init(), i % 2 ? 1 : -1);
    for (int i = 0; i < COUNT; i++) CHECK(ipasir_solve(solvers[i]) == 10);
    for (int i = 0; i < COUNT; i++) CHECK(ipasir_val(solvers[i], 1) == (i % 2 ? 1 : -1));
    for (int i = 0; i < COUNT; i++) ipasir_release(solvers[i]);
}

static void *refute(void *s) {
    CHECK(ipasir_solve(s) == 20);
    return NULL;
}

static void built_here_and_run_there(void) {
    void *solvers[4];
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) {
        add_pigeons(solvers[i] = ipasir_init(), 6, 1000);
        ipasir_assume(solvers[i], -1000);
        CHECK(!pthread_create(&threads[i], NULL, refute, solvers[i]));
    }
    for (int i = 0; i < 4; i++) {
        CHECK(!pthread_join(threads[i], NULL) && ipasir_failed(solvers[i], -1000) == 1);
        ipasir_release(solvers[i]);
    }
}

/* The same calls give the same search, so any state that solvers shared would show in their counts. */
static void *count_ticks(void *ticks) {
    void *s = ipasir_init();
    add_pigeons(s, 7, 1000);
    CHECK(satcore_solve(s, LITS(-1000)) == SATCORE_UNSAT && satcore_solve(s, LITS(1, 9)) == SATCORE_SAT);
    CHECK(satcore_statistic(s, "ticks", ticks) == SATCORE_OK);
    ipasir_release(s);
    return NULL;
}

static void eight_at_once_search_as_one_alone(void) {
    uint64_t alone, ticks[8];
    pthread_t threads[8];
    count_ticks(&alone);
    for (int i = 0; i < 8; i++) CHECK(!pthread_create(&threads[i], NULL, count_ticks, &ticks[i]));
    for (int i = 0; i < 8; i++) CHECK(!pthread_join(threads[i], NULL) && ticks[i] == alone);
}

static void one_solver_on_three_threads(void) {
    void *s = ipasir_init();
    CHECK(satcore_set_option(s, "threads", "3") == SATCORE_OK);
    CHECK(satcore_set_option(s, "thread_conflicts", "10") == SATCORE_OK);
    add_pigeons(s, 7, 1000);
    CHECK(satcore_solve(s, LITS(2000, -1000)) == SATCORE_UNSAT && ipasir_failed(s, -1000) && !ipasir_failed(s, 2000));
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, 1000) == 1000);
    ipasir_release(s);
}

static void *hard;
static sem_t searching;

static int post(void *data) {
    sem_post(data);
    return 0;
}

static void *interrupt_the_search(void *s) {
    for (int polls = 0; polls < 3; polls++) sem_wait(&searching);
    CHECK(satcore_interrupt(s) == SATCORE_OK);
    return NULL;
}

static void on_signal(int number) {
    (void)number;
    satcore_interrupt(hard);
}

static void interrupts_leave_the_solver_usable(void) {
    pthread_t thread;
    add_pigeons(hard = ipasir_init(), 14, 1000);
    CHECK(!sem_init(&searching, 0, 0));
    ipasir_set_terminate(hard, &searching, post);
    CHECK(!pthread_create(&thread, NULL, interrupt_the_search, hard));
    CHECK(satcore_solve(hard, LITS(-1000)) == SATCORE_UNKNOWN && satcore_stop(hard) == SATCORE_STOP_INTERRUPTED);
    CHECK(!pthread_join(thread, NULL));
    CHECK(satcore_solve(hard, LITS(1000)) == SATCORE_SAT && satcore_stop(hard) == SATCORE_STOP_NONE);

    signal(SIGALRM, on_signal);
    raise(SIGALRM);
    CHECK(satcore_solve(hard, LITS(-1000)) == SATCORE_UNKNOWN);
    satcore_interrupt(hard);
    satcore_clear_interrupt(hard);
    CHECK(satcore_solve(hard, LITS(1000)) == SATCORE_SAT);
    ipasir_release(hard);
}

int main(void) {
    many_solvers_share_nothing();
    built_here_and_run_there();
    eight_at_once_search_as_one_alone();
    one_solver_on_three_threads();
    interrupts_leave_the_solver_usable();
    return 0;
}
