/* An LRAT proof that four clauses have no model. */
#include <satcore.h>

int main(void) {
    const int32_t clauses[4][2] = {{1, 2}, {1, -2}, {-1, 2}, {-1, -2}};
    satcore_solver *solver = satcore_new();
    int status = satcore_start_proof_path(solver, "example.lrat", SATCORE_PROOF_LRAT);
    if (status == SATCORE_OK) {
        for (int i = 0; i < 4; i++) satcore_add_clause(solver, clauses[i], 2);
        printf("answer: %d\n", satcore_solve(solver, NULL, 0));
        status = satcore_finish_proof(solver);
    }
    puts(status == SATCORE_OK ? "the proof is in example.lrat" : satcore_last_error(solver));
    satcore_release(solver);
    return status != SATCORE_OK;
}

/* Output:
answer: 20
the proof is in example.lrat
*/
