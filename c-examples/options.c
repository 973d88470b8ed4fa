/* Sets an option, reads a statistic, and receives an error through a callback. */
#include <inttypes.h>
#include <satcore.h>

static void print_error(void *stream, int code, const char *message) {
    fprintf(stream, "error %d: %s\n", code, message);
}

int main(void) {
    satcore_solver *solver = satcore_new();
    uint64_t seed, solves;
    satcore_set_error_callback(solver, stdout, print_error);
    satcore_set_option(solver, "seed", "7");
    satcore_set_option(solver, "colour", "blue");

    satcore_solve(solver, NULL, 0);
    satcore_option(solver, "seed", &seed);
    satcore_statistic(solver, "solves", &solves);
    printf("seed %" PRIu64 ", solves %" PRIu64 "\n", seed, solves);

    satcore_release(solver);
    return 0;
}

/* Output:
error -4: there is no option 'colour'
seed 7, solves 1
*/
