/* The smallest client, in C and in C++: it reaches each of the three headers and prefixes. */
#include <ipamir.h>
#include <ipasir.h>
#include <satcore.h>

int main(void) {
    void *solver = ipasir_init();
    ipasir_add(solver, -1);
    ipasir_add(solver, 0);
    int solved = ipasir_solve(solver) == SATCORE_SAT && ipasir_val(solver, 1) == -1;
    ipasir_release(solver);
    printf("%s %s\n", ipamir_signature(), satcore_version());
    return !solved;
}
