// Both headers compile as C++, with C linkage.
#include <ipasir.h>
#include <satcore.h>

int main() {
    auto *solver = static_cast<satcore_solver *>(ipasir_init());
    const int32_t clause[] = {1, 2};
    satcore_add_clause(solver, clause, 2);
    ipasir_set_terminate(solver, nullptr, [](void *) { return 0; });
    ipasir_assume(solver, -1);
    bool right = ipasir_solve(solver) == SATCORE_SAT && satcore_model_value(solver, 2) == SATCORE_TRUE;
    satcore_release(solver);
    return right ? 0 : 1;
}
