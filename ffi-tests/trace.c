/* SATCORE_TRACE records an unchanged client. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"

#include <sys/wait.h>
#include <unistd.h>

int main(void) {
    char text[1000] = "";
    remove("client.trace");
    CHECK(!setenv("SATCORE_TRACE", "client.trace", 1));
    void *s = ipasir_init();
    CLAUSE(s, 1, 2);
    ipasir_assume(s, -1);
    CHECK(ipasir_solve(s) == 10 && ipasir_val(s, 2) == 2);
    CHECK(satcore_start_trace(s, "client.trace") == SATCORE_ERROR_WRONG_STATE);
    pid_t child = fork();
    ipasir_release(s);
    if (!child) return 0;
    CHECK(waitpid(child, NULL, 0) == child);

    FILE *trace = fopen("client.trace", "r");
    CHECK(trace && fread(text, 1, sizeof text - 1, trace) && !fclose(trace));
    CHECK(strstr(text, "add 1 2 0\nsolve -1 0\n") && strstr(text, "value 2\nrelease\n"));
    CHECK(strstr(text, "new\nunrecorded\n"));

    CHECK(!setenv("SATCORE_TRACE", "no/such/folder", 1));
    s = ipasir_init();
    CHECK(satcore_is_stuck(s) && error_mentions(s, "cannot write the trace"));
    ipasir_release(s);
    return 0;
}
